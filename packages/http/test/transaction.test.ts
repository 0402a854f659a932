// What does not depend on a database. The cases on real libraries are in e2e/transactions.
import { setTimeout as sleep } from "node:timers/promises";
import { Container, Injectable, token } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import { Around, Controller, createApp, defineModule, GET, LOGGER, POST, route, type AppOptions } from "@di-http/http";
import { afterCommit, transaction } from "@di-http/http/transaction";
import { testFetch, toWorker } from "@di-http/itty";
import { toLambda } from "@di-http/lambda";
import { describe, expect, onTestFinished, test, vi } from "vitest";

class Entity {
  readonly #id = 7;
  toJSON() {
    return { id: this.#id };
  }
}

class Connection {
  readonly #events: string[];
  constructor(events: string[]) {
    this.#events = events;
  }
  async write(text: string) {
    this.#events.push(text);
  }
  read() {
    return { rows: [{ at: new Date(0) }] };
  }
  create() {
    return new Entity();
  }
}

type Work = (tx: Connection) => Promise<void>;
const EVENTS = token<string[]>("EVENTS", { factory: () => [] });

async function begin(events: string[], work: Work) {
  events.push("begin");
  await work(new Connection(events)).catch((cause: unknown) => {
    events.push("rollback");
    throw new Error("Wrapped by the library.", { cause });
  });
  events.push("commit");
}
const Tx = transaction(EVENTS, begin);

function appOf(options: AppOptions = {}) {
  const errors: string[] = [];
  const logger = { info() {}, error: (error: unknown, line: string) => errors.push(`${line}: ${String(error)}`) };
  const container = new Container().registerValue(LOGGER, logger);
  const app = createApp({ container, ...options });
  return { app, errors, events: app.container.resolve(EVENTS) };
}

test("listed on a module and on a method, it begins once, and a scoped class can hold it", async () => {
  @Controller({ deps: [Tx], lifetime: "scoped" })
  class Notes {
    constructor(private readonly tx: Connection) {}
    @POST()
    @Around(Tx)
    async add() {
      await this.tx.write("note");
      return { ...this.tx.read(), made: this.tx.create() };
    }
  }
  const { app, events } = appOf({ modules: [defineModule({ name: "notes", controllers: [Notes], around: [Tx] })] });
  for (let count = 0; count < 3; count++) {
    const answer = await testFetch(app)("/", { method: "POST" });
    expect(await answer.json()).toEqual({ rows: [{ at: "1970-01-01T00:00:00.000Z" }], made: { id: 7 } });
    expect(events.splice(0)).toEqual(["begin", "note", "commit"]);
  }
});

describe("a begin function", () => {
  const mine = new Error("The handler's own.");
  const fail = () => Promise.reject(mine);
  const tx = new Connection([]);

  function runWith(own: (events: string[], work: Work) => Promise<unknown>, handler: () => unknown) {
    const { app, errors } = appOf();
    const called: string[] = [];
    const work = () => (afterCommit(() => called.push("called")), handler());
    return { outcome: app.run(work, { around: [transaction(EVENTS, own)] }), errors, called };
  }

  test("that wraps the error does not change it", async () => {
    const { outcome, errors } = runWith(begin, fail);
    await expect(outcome).rejects.toBe(mine);
    expect(errors).toEqual([]);
  });

  test.each([
    ["fails to roll back", (work: Work) => work(tx).catch(() => Promise.reject(new Error("Gone."))), "Gone."],
    ["swallows the error", (work: Work) => work(tx).catch(() => {}), "must reject when work does"],
  ])("that %s is logged, and the handler's error stands", async (_, own, logged) => {
    const { outcome, errors, called } = runWith((__, work) => own(work), fail);
    await expect(outcome).rejects.toBe(mine);
    expect([errors, called]).toEqual([[expect.stringMatching(`^Rolling back the transaction .*${logged}`)], []]);
  });

  test.each([
    ["never called work", async () => {}],
    ["did not wait for work", async (work: Work) => void work(tx)],
    ["may call work again only after work has failed", (work: Work) => work(tx).then(() => work(tx))],
  ])("fails the run if it breaks the rule: %s", async (message, own) => {
    const { outcome, called } = runWith(
      (_, work) => own(work),
      () => sleep(1),
    );
    await expect(outcome).rejects.toThrow(message);
    expect(called).toEqual([]);
  });

  test("may try again after a failure, and only the last try's callbacks run", async () => {
    let tries = 0;
    const { outcome, called } = runWith(
      (_, work) => work(tx).catch(() => work(tx)),
      () => (++tries === 1 ? fail() : tries),
    );
    expect([await outcome, called]).toEqual([2, ["called"]]);
  });
});

test("an outer hook can try a failed commit again", async () => {
  const { app, events } = appOf();
  let commits = 0;
  const Flaky = transaction(EVENTS, async (list, work: Work) => {
    await work(new Connection(list));
    if (!commits++) throw new Error("Could not serialize.");
  });
  const retry = (_: unknown, next: () => Promise<unknown>) => next().catch(next);
  await app.run((scope) => scope.resolve(Flaky).write("note"), { around: [retry, Flaky] });
  expect([events, commits]).toEqual([["note", "note"], 2]);
});

describe("afterCommit", () => {
  test("waits for the outermost of two transactions", async () => {
    const { app, events } = appOf();
    await app.run(() => afterCommit(() => events.push("called")), { around: [Tx, transaction(EVENTS, begin)] });
    expect(events).toEqual(["begin", "begin", "commit", "commit", "called"]);
  });

  test("runs at once outside a transaction, as in a task that a transaction starts", async () => {
    const { app, events } = appOf();
    afterCommit(() => events.push("outside"));
    await app.run(() => app.run(() => afterCommit(() => events.push("inner task"))), { around: [Tx] });
    expect(events).toEqual(["outside", "begin", "inner task", "commit"]);
  });

  test("logs a failure, which changes neither the outcome nor the other callbacks", async () => {
    const { app, events, errors } = appOf();
    function issue() {
      afterCommit(() => Promise.reject(new Error("No cache.")));
      afterCommit(() => events.push("second"));
      return 7;
    }
    expect(await app.run(issue, { around: [Tx] })).toBe(7);
    expect([errors, events.at(-1)]).toEqual([["An afterCommit callback of issue failed: Error: No cache."], "second"]);
  });

  function slowApp() {
    const handler = () => afterCommit(() => sleep(5).then(() => made.events.push("called")));
    const made = appOf({ routes: [route({ method: "GET", path: "/", around: [Tx], handler })] });
    return made;
  }

  test("ends before a Lambda is frozen", async () => {
    const { app, events } = slowApp();
    await toLambda(app)({ version: "2.0", rawPath: "/", headers: {}, requestContext: { http: { method: "GET" } } });
    expect(events).toEqual(["begin", "commit", "called"]);
  });

  test("keeps a Worker alive", async () => {
    const { app, events } = slowApp();
    const waits: Promise<unknown>[] = [];
    await toWorker(app).fetch(new Request("http://localhost/"), {}, { waitUntil: (work) => void waits.push(work) });
    await Promise.all(waits);
    expect(events).toEqual(["begin", "commit", "called"]);
  });
});

describe("at start", () => {
  @Injectable([current(Tx)])
  class Repository {
    constructor(readonly tx: () => Connection) {}
  }

  test("a class that reaches a transaction and never begins it is an error", async () => {
    @Controller({ deps: [Repository] })
    class Forgetful {
      @GET("/a")
      @Around(transaction(EVENTS, begin))
      read() {}
    }
    await expect(appOf({ controllers: [Forgetful] }).app.start()).rejects.toThrow(
      "Forgetful: It depends on transaction(EVENTS), but none of its handlers runs inside",
    );
  });

  test("one handler inside it is enough, and another is told why it has none", async () => {
    const own = Object.assign((...args: Parameters<typeof Tx.around>) => Tx.around(...args), { deps: [Tx] });
    @Controller({ deps: [Repository] })
    class Mixed {
      constructor(private readonly repository: Repository) {}
      @POST()
      @Around(own)
      write() {
        return this.repository.tx().write("note");
      }
      @GET()
      read() {
        return this.repository.tx().read();
      }
    }
    const { app, errors, events } = appOf({ controllers: [Mixed] });
    await testFetch(app)("/", { method: "POST" });
    expect([(await testFetch(app)("/")).status, events]).toEqual([500, ["begin", "note", "commit"]]);
    expect(errors).toEqual([expect.stringContaining("transaction(EVENTS) was asked for outside its transaction")]);
  });

  test("a missing database is an error", async () => {
    const around = [transaction(token<string[]>("ABSENT"), begin)];
    const { app } = appOf({ routes: [route({ method: "GET", path: "/", around, handler() {} })] });
    await expect(app.start()).rejects.toThrow("ABSENT");
  });

  test("a handler that takes Express's response gets a warning", async () => {
    @Controller()
    class Direct {
      @GET()
      @Around(Tx)
      send(_request: unknown, _response: unknown) {}
    }
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await appOf({ controllers: [Direct] }).app.start();
    expect(warn.mock.calls.join()).toContain("Direct.send (GET /) takes Express's response inside a transaction");
  });
});

test.each([
  [() => transaction(undefined as never, begin), "needs the database's key"],
  [() => transaction(EVENTS, undefined as never), "needs a function that begins one"],
  [() => transaction(EVENTS, begin, { querry() {} } as never), 'transaction takes { query }, not "querry".'],
  [() => transaction(EVENTS, begin, { query: "select" as never }), "query must be a function"],
  [() => afterCommit(Promise.resolve() as never), "afterCommit takes a function"],
])("bad arguments are refused (%#)", (call, message) => {
  expect(call).toThrow(message);
});
