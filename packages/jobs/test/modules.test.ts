import { Container, Injectable, inject } from "@di-http/core";
import { Around, createApp, defineModule, Intercept, LOGGER, Timeout, Use } from "@di-http/http";
import { Consume, Cron, queue, testJobs } from "@di-http/jobs";
import { toLambda } from "@di-http/lambda";
import * as v from "valibot";
import { expect, test, vi } from "vitest";

const Numbers = queue("numbers", v.number(), { attempts: 2 });
const container = () => new Container().registerValue(LOGGER, { info() {}, error() {} });

test("jobs and ticks run inside their modules' hooks, their class's and their own", async () => {
  const seen = [];
  const noting = (name) => (run, next) => (seen.push(`${name} ${run.kind} ${run.name}`), next());
  @Injectable()
  @Around(noting("class"))
  class Work {
    @Consume(Numbers) @Around(noting("method")) add() {}
    @Cron("0 3 * * *") sweep() {}
  }
  const inner = defineModule({ name: "inner", jobs: [Work], around: [noting("inner")] });
  const outer = defineModule({ name: "outer", modules: [inner], around: [noting("outer")] });
  const app = createApp({ container: container(), modules: [outer] });
  const jobs = testJobs(app);
  await app.run((scope) => scope.resolve(Numbers).add(1));
  expect(await jobs.drain()).toEqual([]);
  await jobs.tick(Work, "sweep");
  expect(seen).toEqual([
    ...["outer", "inner", "class", "method"].map((name) => `${name} job Work.add`),
    ...["outer", "inner", "class"].map((name) => `${name} tick Work.sweep`),
  ]);
});

test("a job that outlasts its @Timeout fails that attempt, and frees its place", async () => {
  const signals = [];
  @Injectable()
  class Hanging {
    @Consume(Numbers) @Timeout(5) add({ data, signal }) {
      signals.push(signal);
      return data === 1 && new Promise(() => {});
    }
  }
  const app = createApp({ container: container(), jobs: [Hanging] });
  const jobs = testJobs(app);
  for (const number of [1, 2]) await app.run((scope) => scope.resolve(Numbers).add(number));
  expect(await jobs.drain()).toMatchObject([{ data: 1, error: { message: "Hanging.add took longer than 5 ms." } }]);
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, false, true]);
});

test("a module's name is part of a schedule's identity", async () => {
  const fired = [];
  const purging = (name) => {
    @Injectable()
    class Purger {
      @Cron("0 3 * * *") purge() {
        fired.push(name);
      }
    }
    return [Purger];
  };
  const modules = [defineModule({ name: "billing", jobs: purging("module") })];
  const handler = toLambda(createApp({ container: container(), modules, jobs: purging("app") }));
  for (const schedule of ["billing/purge 0 3 * * * UTC", "purge 0 3 * * * UTC"])
    await handler({ v: 1, schedule, scheduledAt: "2027-01-01T03:00:00Z" });
  expect(fired).toEqual(["module", "app"]);
});

test("a queue that only inject asks for still belongs to the app", async () => {
  const sent = [];
  const watcher = defineModule({
    name: "watcher",
    setup: ({ onSend }) => onSend((message, next) => (sent.push(`${message.system} ${message.destination}`), next())),
  });
  @Injectable()
  class Adder {
    numbers = inject(Numbers);
  }
  const app = createApp({ container: container(), modules: [watcher] });
  await app.run((scope) => scope.resolve(Adder).numbers.add(1));
  expect(sent).toEqual(["memory numbers"]);
});

test("middleware on a job is a warning, since it never runs", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const pass = (_, next) => next();
  @Injectable()
  @Use(pass)
  class Guarded {
    @Consume(Numbers) @Intercept(pass) add() {}
  }
  createApp({ container: container(), jobs: [Guarded] });
  expect(warn.mock.calls.flat()).toEqual(
    ["@Use", "@Intercept"].map((name) => expect.stringContaining(`Guarded.add is a job, so its ${name} never runs`)),
  );
  warn.mockRestore();
});
