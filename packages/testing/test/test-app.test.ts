import { setTimeout as sleep } from "node:timers/promises";
import { contract } from "@di-http/contract";
import { all, Container, Injectable, token } from "@di-http/core";
import { fromExpress } from "@di-http/express";
import {
  Around,
  Authorize,
  contextOf,
  Controller,
  createApp,
  defineModule,
  GET,
  HOST_ENV,
  lazyControllers,
  LOGGER,
  POST,
  Public,
  RedirectView,
  Roles,
  route,
  sse,
  StartupError,
} from "@di-http/http";
import { config } from "@di-http/http/config";
import { transaction } from "@di-http/http/transaction";
import { testFetch, WORKER_ENV } from "@di-http/itty";
import { Consume, Cron, JOB_BACKEND, queue, testJobs } from "@di-http/jobs";
import { testApp } from "@di-http/testing";
import superjson from "superjson";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";

const quiet = () => new Container().registerValue(LOGGER, { info() {}, error() {} });
const get = (path, handler, more = {}) => route({ method: "GET", path, handler, ...more });
const reading = (key) => get("/", (request) => contextOf(request).scope.resolveAsync(key));
const json = async (response) => (await response).json();

@Controller({ prefix: "/express" })
class Legacy {
  @GET() read(request, response) {
    response.status(201).append("Set-Cookie", ["a=1", "b=2"]).json({ host: request.hostname });
  }
}

describe("the copy", () => {
  const NAME = token<string>("NAME");

  test("has instances of its own, and leaves the app unstarted and unchanged", async () => {
    const log = [];
    const providers = (container) =>
      container.registerFactory(NAME, () => `real ${log.push("built")}`, { dispose: () => log.push("disposed") });
    const app = createApp({
      container: quiet(),
      modules: [defineModule({ name: "names", providers, eager: [NAME] })],
      routes: [reading(NAME)],
    });
    {
      await using faked = await testApp(app, { override: async (c) => c.registerValue(NAME, await sleep(1, "fake")) });
      expect(log).toEqual([]);
      await using plain = await testApp(app);
      expect(log).toEqual(["built"]);
      expect([await json(faked.fetch("/")), await json(plain.fetch("/"))]).toEqual(["fake", "real 1"]);
    }
    expect(log).toEqual(["built", "disposed"]);
    expect(await json(testFetch(app)("/"))).toBe("real 3");
  });

  test("runs providers again, and keeps what was registered by hand, each once", async () => {
    const container = quiet().registerValue(NAME, "origin", { multi: true });
    let runs = 0;
    const providers = (c) => c.registerValue(NAME, `run ${++runs}`, { multi: true });
    const app = createApp({ container, providers, routes: [reading(all(NAME))] });
    app.container.registerValue(NAME, "app", { multi: true }).decorate(NAME, (name) => `${name}!`);
    await using t = await testApp(app);
    expect(await json(t.fetch("/"))).toEqual(["origin!", "run 2!", "app!"]);
  });

  const SOURCES = {
    "by hand": (register) => ({ container: register(quiet()) }),
    "by providers": (providers) => ({ container: quiet(), providers }),
    "by a module": (providers) => ({ container: quiet(), modules: [defineModule({ name: "m", providers })] }),
    "by hand, beside providers": (register) => ({ container: register(quiet()), providers() {} }),
  };
  describe.each(Object.entries(SOURCES))("override has the last word over what is registered %s", (_, optionsOf) => {
    const answer = async (register, key, override) => {
      await using t = await testApp(createApp({ ...optionsOf(register), routes: [reading(key)] }), { override });
      return await json(t.fetch("/"));
    };
    const decorated = (c) => c.registerValue(NAME, "real").decorate(NAME, (name) => `cached ${name}`);
    const list = (c) => c.registerValue(NAME, "real", { multi: true }).decorate(NAME, (name) => `cached ${name}`);
    const spy = (c) => c.decorate(NAME, (name) => `spied ${name}`);

    test("a key and its decorators", async () => {
      expect(await answer(decorated, NAME, (c) => c.registerValue(NAME, "fake"))).toBe("fake");
      expect(await answer(decorated, NAME, spy)).toBe("spied cached real");
      expect(await answer(decorated, NAME, (c) => spy(c).registerValue(NAME, "fake"))).toBe("spied fake");
    });

    test("a multi list", async () => {
      const add = (c) => c.registerValue(NAME, "fake", { multi: true });
      expect(await answer(list, all(NAME), (c) => add(c.unregister(NAME)))).toEqual(["fake"]);
      expect(await answer(list, all(NAME), (c) => c.unregister(NAME))).toEqual([]);
      expect(await answer(list, all(NAME), add)).toEqual(["cached real", "cached fake"]);
    });
  });

  test("takes what a lazy file registers, except where that is overridden", async () => {
    const container = quiet();
    const OTHER = token("OTHER");
    async function load() {
      container.registerValue(OTHER, "other").registerValue(NAME, "real");
      container.decorate(NAME, (name) => `cached ${name}`);
      @Controller({ deps: [NAME, OTHER], container })
      class Admin {
        constructor(...names) {
          this.names = names;
        }
        @GET() read() {
          return this.names;
        }
      }
      return Admin;
    }
    const app = createApp({ container, controllers: [lazyControllers("/admin", load)] });
    await using t = await testApp(app, { override: (c) => c.registerValue(NAME, "fake") });
    expect(await json(t.fetch("/admin"))).toEqual(["fake", "other"]);
  });

  test("env is what config, HOST_ENV and WORKER_ENV see", async () => {
    const Env = config(v.object({ POOL: v.number() }));
    const env = { POOL: "5" };
    await using t = await testApp(createApp({ container: quiet(), routes: [reading(Env)] }), { env });
    expect(await json(t.fetch("/"))).toEqual({ POOL: 5 });
    expect([t.container.resolve(HOST_ENV), t.container.resolve(WORKER_ENV)]).toEqual([env, env]);
  });

  test("a start that fails rejects, and disposes what it had built", async () => {
    const dispose = vi.fn();
    const BROKEN = token("BROKEN", { deps: [NAME], factory: () => Promise.reject(new Error("No database")) });
    const container = quiet().registerFactory(NAME, () => ({}), { dispose });
    const app = createApp({ container, modules: [defineModule({ name: "m", eager: [BROKEN] })] });
    await expect(testApp(app)).rejects.toThrow("No database");
    expect(dispose).toHaveBeenCalledOnce();
    await expect(testApp(app, { override: (c) => c.unregister(NAME) })).rejects.toThrow(StartupError);
  });

  test("bad input is named", async () => {
    const app = createApp({ container: quiet() });
    await expect(testApp({})).rejects.toThrow("Expected an app made by createApp().");
    await expect(testApp(app, { overrides() {} })).rejects.toThrow('not "overrides"');
    await expect(testApp(app, { override: [] })).rejects.toThrow("override must be a function");
    await expect(testApp(app, { principal: "admin" })).rejects.toThrow("A principal is an object");
    await expect(testApp(app, { env: "test" })).rejects.toThrow("env must be an object");
    const t = await testApp(app);
    await expect(t.fetch("/", { principal: {} })).rejects.toThrow("The app has no auth");
    await t.dispose();
    await expect(t.fetch("/")).rejects.toThrow("has been disposed");
  });
});

test.each([
  ["listed", Legacy],
  ["lazy", lazyControllers("/express", async () => Legacy)],
])("a %s handler may take Express's response", async (_, entry) => {
  await using t = await testApp(createApp({ container: quiet(), controllers: [entry], routes: [get("/", () => 1)] }));
  expect(await json(t.fetch("/"))).toBe(1);
  const response = await t.fetch("http://shop.localhost/express");
  expect([response.status, response.headers.getSetCookie()]).toEqual([201, ["a=1", "b=2"]]);
  expect(await response.json()).toEqual({ host: "shop.localhost" });
});

test("a route may have Express's middleware", async () => {
  const use = [fromExpress((_request, response) => response.status(418).end())];
  await using t = await testApp(createApp({ container: quiet(), routes: [get("/", () => 1, { use })] }));
  expect((await t.fetch("/")).status).toBe(418);
});

describe.each([
  ["in process", []],
  ["on Express", [Legacy]],
])("%s", (_, extra) => {
  const appOf = ({ controllers = [], ...options }) =>
    createApp({ container: quiet(), controllers: [...controllers, ...extra], ...options });

  test("fetch sends bodies, and gives redirects, empty answers and misses as they are", async () => {
    const routes = [
      route({ method: "DELETE", path: "/echo", body: v.object({ n: v.number() }), handler: ({ body }) => body }),
      get("/old", () => RedirectView.redirect("/new")),
      get("/empty", () => new Response(null, { status: 204 })),
    ];
    await using t = await testApp(appOf({ routes }));
    const headers = { "content-type": "application/json" };
    expect(await json(t.fetch("/echo", { method: "DELETE", headers, body: '{"n":1}' }))).toEqual({ n: 1 });
    expect((await t.fetch("/old")).headers.get("location")).toBe("/new");
    expect((await t.fetch(new Request("http://localhost/empty"))).status).toBe(204);
    expect(await json(t.fetch("/nowhere"))).toMatchObject({ status: 404 });
  });

  test("a stream is read to its end, or fails as its source does", async () => {
    async function* words(fails) {
      yield { data: "a" };
      if (fails) await sleep(5).then(() => Promise.reject(new Error("Broken")));
    }
    await using t = await testApp(appOf({ routes: [get("/", ({ query }) => sse(words(query.fails)))] }));
    expect(await (await t.fetch("/")).text()).toMatch(/^data: "?a"?\n\n$/m);
    await expect(t.fetch("/?fails=1").then((response) => response.text())).rejects.toThrow(Error);
  });

  test("client knows the app's prefix and serializer", async () => {
    const Api = contract("/clock", { now: { method: "GET" } });
    const routes = [get("/clock", ({ principal }) => ({ at: new Date(0), id: principal.id }))];
    await using t = await testApp(appOf({ prefix: "/api", serializer: superjson, routes }), { principal: { id: "a" } });
    expect((await t.client(Api).now()).data).toEqual({ at: new Date(0), id: "a" });
    expect((await t.client({ Api }, { principal: { id: "b" } }).Api.now()).data.id).toBe("b");
  });

  describe("principal", () => {
    @Controller()
    class Guarded {
      @GET("/me") me({ principal }) {
        return principal.id;
      }
      @GET("/admin") @Roles("admin") admin() {}
      @GET("/own/:id") @Authorize(({ params, principal }) => params.id === principal.id) own() {}
      @GET("/open") @Public() open({ principal }) {
        return { id: principal?.id };
      }
    }
    const byKey = Object.assign(({ headers }) => headers.key && { id: headers.key }, { challenge: "Key" });
    const app = appOf({ controllers: [Guarded], auth: [byKey] });

    test("stands in for auth, under roles and policies", async () => {
      const needsSecret = Object.assign(() => undefined, { deps: [token("SECRET")], challenge: "Key" });
      await using t = await testApp(appOf({ controllers: [Guarded], auth: [needsSecret] }), { principal: { id: "a" } });
      const isOk = async (path, init) => (await t.fetch(path, init)).ok;
      expect(await json(t.fetch("/me"))).toBe("a");
      expect([(await t.fetch("/admin")).status, (await t.fetch("/own/b")).status]).toEqual([403, 403]);
      expect([await isOk("/own/a"), await isOk("/admin", { principal: { roles: ["admin"] } })]).toEqual([true, true]);
      const refused = await t.fetch("/me", { principal: null });
      expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([401, "Key"]);
      expect(await json(t.fetch("/open", { principal: null }))).toEqual({});
    });

    test("may be a function, and differ between calls that overlap", async () => {
      await using t = await testApp(app, { principal: ({ query }) => ({ id: query.as }) });
      const calls = ["a", "b", "c"].map((id) => t.fetch("/me", { principal: { id } }));
      expect(await Promise.all([...calls, t.fetch("/me?as=d")].map(json))).toEqual(["a", "b", "c", "d"]);
    });

    test("left out, the app's own auth decides", async () => {
      await using t = await testApp(app);
      expect((await t.fetch("/me")).headers.get("www-authenticate")).toBe("Key");
      expect(await json(t.fetch("/me", { headers: { key: "k" } }))).toBe("k");
      expect(await json(t.fetch("/me", { principal: { id: "a" } }))).toBe("a");
    });
  });

  describe("background work", () => {
    const Mails = queue("mails", v.string(), { attempts: 2 });

    function mailing(later = () => sleep(20)) {
      const sent = [];
      @Controller({ deps: [Mails] })
      class Signup {
        constructor(private mails) {}
        @POST("/:to") create(request) {
          contextOf(request).waitUntil(later(this.mails).then(() => this.mails.add(request.params.to)));
        }
      }
      @Injectable([Mails])
      class Mailer {
        constructor(private mails) {}
        @Consume(Mails) async send({ data }) {
          if (data === "bad") throw new Error("No such mailbox");
          sent.push(data);
          if (data === "first") await this.mails.add("second", { delay: 3_600_000 });
        }
        @Cron("* * * * *") remind() {
          return this.mails.add("reminder");
        }
      }
      return { sent, Mailer, app: appOf({ controllers: [Signup], jobs: [Mailer] }) };
    }

    test("settled waits for waitUntil work and the jobs that follow, on any back end", async () => {
      const { app, sent, Mailer } = mailing();
      const open = vi.fn();
      app.container.registerValue(JOB_BACKEND, { open });
      await using t = await testApp(app);
      await t.fetch("/first", { method: "POST" });
      await t.settled();
      expect(sent).toEqual(["first", "second"]);
      await t.jobs.tick(Mailer, "remind");
      await sleep(20);
      expect(sent).toHaveLength(2);
      expect([await t.jobs.drain(), sent.at(-1), open.mock.calls]).toEqual([[], "reminder", []]);
    });

    test("settled runs the jobs of a transaction that commits, and of no other", async () => {
      const sent = [];
      const Tx = transaction(token("DB", { factory: () => ({}) }), (db, work) => work(db).then(() => sleep(10)));
      @Controller({ deps: [Mails] })
      class Orders {
        constructor(private mails) {}
        @POST("/:to") @Around(Tx) async create({ params }) {
          await this.mails.add(params.to);
          if (params.to === "lost") throw new Error("Rolled back");
        }
        @Consume(Mails) send({ data }) {
          sent.push(data);
        }
      }
      await using t = await testApp(appOf({ controllers: [Orders], jobs: [Orders] }));
      for (const path of ["/lost", "/kept"]) await t.fetch(path, { method: "POST" });
      await t.settled();
      expect(sent).toEqual(["kept"]);
    });

    test("settled runs a job that the work is waiting for", async () => {
      const { app, sent } = mailing(async (mails) => {
        await sleep(5).then(() => mails.add("awaited"));
        while (!sent.length) await sleep(1);
      });
      await using t = await testApp(app);
      await t.fetch("/last", { method: "POST" });
      await t.settled();
      expect(sent).toEqual(["awaited", "last"]);
    });

    test.each([
      ["a job that is given up", undefined, 'A job of "mails" failed: No such mailbox'],
      ["work that fails", () => Promise.reject(new Error("Down")), "The waitUntil work of Signup.create failed: Down"],
    ])("settled rejects, once, for %s", async (_, later, message) => {
      await using t = await testApp(mailing(later).app);
      await t.fetch("/bad", { method: "POST" });
      await expect(t.settled()).rejects.toThrow(message);
      await t.settled();
    });

    test("an open stream holds up neither settled nor disposal, and its scope is disposed", async () => {
      const log = [];
      const SESSION = token("SESSION", { lifetime: "scoped", factory: () => ({}), dispose: () => log.push("closed") });
      async function* ticks() {
        for (;;) yield { data: await sleep(5, "tick") };
      }
      const events = get("/events", (request) => {
        const { scope, waitUntil } = contextOf(request);
        scope.resolve(SESSION);
        waitUntil(sleep(20).then(() => log.push("worked")));
        return sse(ticks());
      });
      const t = await testApp(appOf({ routes: [events] }));
      await t.fetch("/events");
      await t.settled();
      expect(log).toEqual(["worked"]);
      await t.dispose();
      expect(log).toEqual(["worked", "closed"]);
    });

    if (extra.length) return;

    test("the drain of testJobs finds a job that waitUntil work adds, under fake timers too", async () => {
      const { app, sent } = mailing();
      const jobs = testJobs(app);
      vi.useFakeTimers({ toFake: ["setTimeout"] });
      onTestFinished(() => void vi.useRealTimers());
      await testFetch(app)("/late", { method: "POST" });
      expect([await jobs.drain(), sent]).toEqual([[], ["late"]]);
    });

    test("that drain ends, with a warning, though the test holds the work back", async () => {
      const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
      onTestFinished(() => warn.mockRestore());
      const { app, sent } = mailing(() => new Promise(() => {}));
      const jobs = testJobs(app);
      await testFetch(app)("/never", { method: "POST" });
      expect([await jobs.drain(), sent]).toEqual([[], []]);
      expect(warn.mock.calls).toEqual([[expect.stringContaining("has stopped waiting for waitUntil work")]]);
    });
  });
});
