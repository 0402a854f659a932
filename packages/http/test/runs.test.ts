import { Container, Injectable, token } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import {
  Around,
  contextOf,
  Controller,
  cors,
  createApp,
  defineModule,
  GET,
  HOST_ENV,
  LOGGER,
  ResponseEntity,
  ResponseStatusError,
  route,
  Timeout,
} from "@di-http/http";
import { testFetch, WORKER_ENV } from "@di-http/itty";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { serve } from "./serve.js";

const get = (handler, rest = {}) => route({ method: "GET", handler, ...rest });
const never = () => new Promise(() => {});
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const fail = (error) => () => Promise.reject(error);

/** A hook that notes how `next` settled. */
function recorder() {
  const outcomes = [];
  const hook = (_, next) =>
    next().then(
      () => outcomes.push("resolved"),
      (error) => outcomes.push(`rejected ${error.status ?? error.name}`),
    );
  return { outcomes, hook };
}

describe("around hooks", () => {
  test("a class's lie outside a method's, and may be injectable", async () => {
    const seen = [];
    const noting = (name) => async (run, next) => {
      seen.push(`${name} ${run.kind} ${run.name}`);
      await next();
      seen.push(`end ${name}`);
    };
    @Injectable({ lifetime: "scoped", container: new Container() })
    class Injected {
      around = noting("class");
    }
    @Controller("/")
    @Around(Injected)
    class Things {
      @GET() @Around(noting("first"), noting("second")) list() {
        return seen.length;
      }
    }
    expect((await serve({ controllers: [Things] }).call("/")).body).toBe(3);
    expect(seen).toEqual([
      ...["class", "first", "second"].map((name) => `${name} request Things.list`),
      ...["second", "first", "class"].map((name) => `end ${name}`),
    ]);
  });

  test.each([
    ["a result", () => 1, {}, 200, ["resolved"]],
    ["a redirect", () => new URL("https://a.example"), {}, 302, ["resolved"]],
    ["a throw", fail(new RangeError()), {}, 500, ["rejected RangeError"]],
    ["a thrown status", fail(new ResponseStatusError(409)), {}, 409, ["rejected 409"]],
    ["a returned error", () => new ResponseStatusError(404), {}, 404, ["rejected 404"]],
    ["an entity", () => new ResponseEntity("no", {}, 422), {}, 422, ["rejected 422"]],
    ["a Response", () => new Response("no", { status: 400 }), {}, 400, ["rejected 400"]],
    ["a misfit", () => "text", { response: v.number() }, 500, ["rejected Error"]],
    ["what cannot be serialized", () => ({ big: 1n }), {}, 500, ["rejected TypeError"]],
    [
      "a throw inside an interceptor",
      fail(new RangeError()),
      { intercept: (_, next) => next() },
      500,
      ["rejected RangeError"],
    ],
    [
      "a throw that is caught",
      fail(new RangeError()),
      { catch: [() => new ResponseEntity(1)] },
      200,
      ["rejected RangeError"],
    ],
    ["a refused policy", () => 1, { authorize: () => false }, 403, []],
    ["invalid input", () => 1, { query: v.object({ q: v.string() }) }, 400, []],
  ])("%s reaches the client, though the hook swallows it", async (_, handler, rest, status, expected) => {
    const { outcomes, hook } = recorder();
    const { call } = serve({ routes: [get(handler, { around: hook, ...rest })] });
    expect([(await call("/")).status, outcomes]).toEqual([status, expected]);
  });

  test("a hook that throws, or never calls next, fails the run", async () => {
    const handler = vi.fn(() => 1);
    const after = (_, next) => next().then(fail(new ResponseStatusError(409)));
    expect((await serve({ routes: [get(handler, { around: after })] }).call("/")).status).toBe(409);

    const { call, errors } = serve({ routes: [get(handler, { around: function forgetful() {} })] });
    expect((await call("/")).status).toBe(500);
    expect(errors[0].message).toBe("The around hook forgetful ended without calling next().");
    expect(handler).toHaveBeenCalledOnce();
  });

  test("next does the work again only after a failure", async () => {
    const handler = vi
      .fn(() => "third")
      .mockRejectedValueOnce(new Error())
      .mockResolvedValueOnce(new ResponseEntity(1, {}, 503));
    const retry = (_, next) => next().catch(next).catch(next).then(next);
    expect((await serve({ routes: [get(handler, { around: retry })] }).call("/")).body).toBe("third");
    expect(handler).toHaveBeenCalledTimes(3);
  });
});

describe("timeouts", () => {
  test.each([
    ["the handler", { routes: [get(never)] }],
    ["a policy", { routes: [get(() => 1, { authorize: never })] }],
    ["an around hook", { routes: [get(() => 1, { around: never })] }],
    ["a route's middleware", { routes: [get(() => 1, { use: [never] })] }],
    ["an authenticator", { routes: [get(() => 1)], auth: [never] }],
  ])("a request that hangs in %s gets a 503, which the app's middleware sees", async (_, options) => {
    const { call, errors } = serve({ timeout: 10, middleware: [cors()], ...options });
    const { status, body, headers } = await call("/", { headers: { origin: "https://a.example" } });
    expect([status, body.detail]).toEqual([503, "The request took longer than 10 ms."]);
    expect(headers.get("access-control-allow-origin")).toBe("*");
    expect(errors.map(({ name }) => name)).toEqual(["TimeoutError"]);
  });

  test("the signal aborts and next rejects, and a handler that has not begun never does", async () => {
    const { outcomes, hook } = recorder();
    let signal;
    const hang = (request) => ((signal = contextOf(request).signal), never());
    expect((await serve({ routes: [get(hang, { timeout: 10, around: hook })] }).call("/")).status).toBe(503);
    expect([signal.reason.name, outcomes]).toEqual(["TimeoutError", ["rejected 503"]]);

    const handler = vi.fn();
    let late: Promise<unknown> | undefined;
    const slow = (request, next) =>
      (late = new Promise((resolve) => (contextOf(request).signal.onabort = resolve)).then(next));
    expect((await serve({ timeout: 10, middleware: [slow], routes: [get(handler)] }).call("/")).status).toBe(503);
    await late;
    expect(handler).not.toHaveBeenCalled();
  });

  test("@Timeout replaces the app's, and neither a stream nor a cancelled timeout is cut", async () => {
    const committing = async (run, next) => {
      await next();
      run.cancelTimeout();
      await sleep(40);
    };
    @Controller("/")
    class Slow {
      @GET("/lifted") @Timeout(Infinity) lifted() {
        return sleep(40).then(() => "late");
      }
      @GET("/commit") @Around(committing) commit() {
        return "late";
      }
      @GET("/stream") async *stream() {
        await sleep(40);
        yield "late";
      }
    }
    const { call } = serve({ timeout: 10, controllers: [Slow] });
    for (const path of ["/lifted", "/commit", "/stream"]) expect((await call(path)).body).toBe("late");
  });

  test("a timeout is a number above 0", async () => {
    expect(() => Timeout("5s")).toThrow("@Timeout takes a number of milliseconds above 0");
    await expect(serve({ timeout: 0 }).app.start()).rejects.toThrow("The app: timeout takes a number");
  });
});

describe("app.run", () => {
  test("it starts the app, and current sees the scope until that has been disposed", async () => {
    const seen = [];
    let count = 0;
    const ID = token("ID", { lifetime: "scoped", factory: () => ++count });
    const UNIT = token("UNIT", {
      lifetime: "scoped",
      deps: [current(ID)],
      factory: (id) => id,
      dispose: async (id) => (await sleep(1), seen.push(id())),
    });
    const { outcomes, hook } = recorder();
    const app = createApp({ container: new Container() });
    const work = (scope) => scope.resolve(UNIT)();
    expect(await app.run(async () => app.run(work, { around: [hook] }))).toBe(1);
    expect(await app.run((scope) => (work(scope), app.run(work)))).toBe(3);
    await expect(app.run(fail(new RangeError()), { around: hook })).rejects.toThrow(RangeError);
    expect([seen, outcomes]).toEqual([
      [1, 3, 2],
      ["resolved", "rejected RangeError"],
    ]);
  });

  test("env is the Worker's bindings, and ctx is left to wait for background work", async () => {
    const app = createApp({ container: new Container() });
    const env = { DB: {} };
    const waits = [];
    let finish;
    const background = (run, next) => (run.waitUntil(new Promise((resolve) => (finish = resolve))), next());
    const read = (scope) => [scope.resolve(WORKER_ENV), scope.resolve(HOST_ENV).DB];
    const options = { env, ctx: { waitUntil: (work) => waits.push(work) }, around: background };
    expect(await app.run(read, options)).toEqual([env, env.DB]);
    expect(waits).toHaveLength(1);
    finish();
    await waits[0];
    expect(new Container().resolve(HOST_ENV)).toBe(process.env);
  });

  test("it sets up the modules that its hooks have in their deps", async () => {
    const seen = [];
    const module = defineModule({ name: "watcher", setup: ({ onRun }) => onRun(({ kind }) => seen.push(kind)) });
    const around = Object.assign((_, next) => next(), { deps: [module] });
    await createApp({ container: new Container() }).run(() => {}, { around });
    expect(seen).toEqual(["task"]);
  });

  test("it refuses an unknown option", async () => {
    await expect(createApp().run(() => {}, { arround: [] })).rejects.toThrow('not "arround"');
  });
});

test("background work that fails is not logged as a failed request", async () => {
  const error = vi.fn();
  const container = new Container().registerValue(LOGGER, { error, info() {} });
  const routes = [get((request) => contextOf(request).waitUntil(Promise.reject(new Error())), { path: "/a" })];
  expect((await testFetch(createApp({ container, routes }))("/a")).status).toBe(204);
  await vi.waitFor(() =>
    expect(error.mock.calls.map(([, line]) => line)).toEqual(["Background work of GET /a failed"]),
  );
});
