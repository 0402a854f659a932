import { Container, Injectable } from "@di-http/core";
import { warnings } from "@di-http/core/internal";
import { Controller, createApp, GET, Public } from "@di-http/http";
import { Consume, Cron, queue, testJobs } from "@di-http/jobs";
import * as v from "valibot";
import { expect, test } from "vitest";
import { typeErrors } from "../../../test/support/compile.js";

const Emails = queue("emails", v.string());

test("a job's decorator can be called with a prototype and a method's name", async () => {
  const sent = [];
  class Mail {
    send({ data }) {
      sent.push(data);
    }
  }
  Injectable()(Mail);
  Consume(Emails)(Mail.prototype, "send");
  await using app = createApp({ container: new Container(), jobs: [Mail] });
  const jobs = testJobs(app);
  await app.run((scope) => scope.resolve(Emails).add("hello"));
  await jobs.drain();
  expect(sent).toEqual(["hello"]);
  expect(() => Cron("0 3 * * *")(Mail.prototype, "sned")).toThrow("@Cron cannot go on sned.");
});

test("a route's decorator on a name that the class lacks is a warning", () => {
  class Todos {
    list() {}
  }
  GET()(Todos.prototype, "list");
  Public()(Todos.prototype, "lsit");
  Controller()(Todos);
  expect(createApp({ controllers: [Todos] }).routes).toHaveLength(1);
  expect([...warnings.seen]).toContain("Todos.lsit has a decorator, but is no method and no route.");
});

test("the call is typed", async () => {
  const program = (name) => `
    import { Consume, queue, type Job } from "@di-http/jobs";
    import * as v from "valibot";
    const Emails = queue("emails", v.string());
    class Mail { send(job: Job<typeof Emails>) {} count(job: { data: number }) {} }
    Consume(Emails)(Mail.prototype, "${name}");`;
  const errors = await typeErrors(
    { fits: program("send"), typo: program("sned"), misfit: program("count") },
    "standard",
  );
  expect(errors).toEqual({ fits: "", typo: expect.stringContaining("sned"), misfit: expect.stringContaining("count") });
});
