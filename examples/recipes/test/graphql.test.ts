import { Container, Injectable } from "@di-http/core";
import { listen } from "@di-http/express";
import { createApp } from "@di-http/http";
import { createSchema } from "graphql-yoga";
import { afterAll, expect, test, vi } from "vitest";
import { graphql } from "../src/graphql.js";

const journal = [];

@Injectable({ lifetime: "scoped" })
class Counter {
  count = 0;
  [Symbol.dispose]() {
    journal.push(`disposed at ${this.count}`);
  }
}

const schema = createSchema({
  typeDefs: `type Query { me: String, count: Int } type Subscription { ticks: Int }`,
  resolvers: {
    Query: { me: (_, __, { principal }) => principal.id, count: (_, __, { scope }) => ++scope.resolve(Counter).count },
    Subscription: {
      ticks: {
        async *subscribe() {
          try {
            for (let ticks = 0; ; ticks++) yield await new Promise((resolve) => setTimeout(resolve, 5, { ticks }));
          } finally {
            journal.push("unsubscribed");
          }
        },
      },
    },
  },
});

const app = createApp({
  container: new Container(),
  prefix: "/api",
  auth: [({ headers }) => headers["x-user"] && { id: headers["x-user"] }],
  routes: [graphql("/graphql", schema)],
});
const { url, close } = await listen(app, { port: 0, host: "127.0.0.1", signals: false });
afterAll(close);

const ask = (query, headers = { "x-user": "reader" }) =>
  fetch(`${url}/api/graphql`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify({ query }),
  });

test("resolvers get the caller and one scope for each request", async () => {
  expect(await (await ask("{ me a: count b: count }")).json()).toEqual({ data: { me: "reader", a: 1, b: 2 } });
  const again = await fetch(`${url}/api/graphql?query={count}`, { headers: { "x-user": "reader" } });
  expect(await again.json()).toEqual({ data: { count: 1 } });
  await vi.waitFor(() => expect(journal).toEqual(["disposed at 2", "disposed at 1"]), 5000);
});

test("the app's auth comes first, and Yoga words its own errors", async () => {
  expect((await ask("{ me }", {})).status).toBe(401);
  expect((await (await ask("{ absent }")).json()).errors[0].message).toContain('"absent"');
});

test("a subscription streams until its client leaves", async () => {
  const { body } = await ask("subscription { ticks }", { "x-user": "reader", accept: "text/event-stream" });
  let seen = "";
  for await (const text of body.pipeThrough(new TextDecoderStream())) if ((seen += text).includes('"ticks":1')) break;
  expect(seen).toContain('{"data":{"ticks":0}}');
  await vi.waitFor(() => expect(journal).toContain("unsubscribed"), 5000);
});
