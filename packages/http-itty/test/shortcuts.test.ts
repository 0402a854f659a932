import { createApp, route } from "@di-http/http";
import { toWorker } from "@di-http/itty";
import { expect, test } from "vitest";

const echo = route({ method: "POST", path: "/", handler: ({ body }) => ({ body }) });
const worker = toWorker(createApp({ routes: [echo], limits: { body: 16 } }));
/** What Bun passes where a Worker gets its `env`. */
const server = { requestIP: () => null };

function post(body, length = body.length) {
  const headers = { "content-type": "application/json", "content-length": `${length}` };
  return worker.fetch(new Request("http://localhost/", { method: "POST", headers, body }), server);
}

test("a header that is set on one answer does not reach the next", async () => {
  (await post("1")).headers.set("set-cookie", "session=1");
  const next = await post("2");
  expect([...next.headers]).toEqual([["content-type", "application/json; charset=utf-8"]]);
  expect(await next.json()).toEqual({ body: 2 });
});

test("a body that is read in one call is held to the limit, whatever length it declares", async () => {
  const body = JSON.stringify("x".repeat(20));
  expect((await post(body)).status).toBe(413);
  expect((await post(body, 2)).status).toBe(413);
});
