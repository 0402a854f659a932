import { all, Container, Injectable, token } from "@di-http/core";
import {
  Catch,
  Controller,
  createApp,
  defineModule,
  GET,
  lazyControllers,
  Public,
  RequestParam,
  ResponseStatusError,
  Roles,
  route,
  runApp,
  StartupError,
} from "@di-http/http";
import { testFetch } from "@di-http/itty";
import * as v from "valibot";
import { afterEach, describe, expect, test, vi } from "vitest";
import { serve } from "./serve.js";

afterEach(() => void vi.restoreAllMocks());

const get = (path, handler = () => "ok", rest = {}) => route({ method: "GET", path, handler, ...rest });
const auth = [({ headers }) => headers.roles !== undefined && { roles: headers.roles.split(",") }];
const as = (roles) => ({ headers: { roles } });
const problemsOf = (options) =>
  createApp({ container: new Container(), ...options })
    .start()
    .then(
      () => [],
      (error) => error.problems.map(({ message }) => message),
    );
const warnings = () => vi.spyOn(console, "warn").mockImplementation(() => {});

describe("rules", () => {
  test("an outer module's lie outside an inner one's, and both outside the route's, after authentication", async () => {
    const seen = [];
    const rules = (name) => ({
      use: [(_, next) => (seen.push(`${name} use`), next())],
      authorize: [() => !!seen.push(`${name} authorize`)],
      around: [(_, next) => (seen.push(`${name} around`), next())],
      intercept: [(_, next) => (seen.push(`${name} intercept`), next())],
    });
    const inner = defineModule({
      name: "inner",
      prefix: "/b",
      routes: [get("/c", () => 1, rules("route"))],
      ...rules("inner"),
    });
    const outer = defineModule({ name: "outer", prefix: "/a", modules: [inner], ...rules("outer") });
    const { app, call } = serve({ modules: [outer], routes: [get("/free")], auth, prefix: "/api" });

    expect((await call("/api/a/b/c")).status).toBe(401);
    expect((await call("/api/free", as(""))).status).toBe(200);
    expect(seen).toEqual([]);
    expect((await call("/api/a/b/c", as(""))).body).toBe(1);
    const stages = ["use", "authorize", "around", "intercept"];
    expect(seen).toEqual(stages.flatMap((stage) => ["outer", "inner", "route"].map((name) => `${name} ${stage}`)));
    expect(app.routes.map(({ module, path }) => [module, path])).toEqual([
      ["inner", "/api/a/b/c"],
      [undefined, "/api/free"],
    ]);
  });

  test("a module's error handlers come after the class's and before the app's", async () => {
    @Controller("/")
    @Catch(RangeError, () => "class")
    class Failing {
      @GET("/:type")
      fail({ params }) {
        throw new globalThis[params.type]();
      }
    }
    const module = defineModule({
      name: "m",
      controllers: [Failing],
      catch: [
        [RangeError, () => "no"],
        [TypeError, () => "module"],
      ],
    });
    const { call } = serve({ modules: [module], errorHandlers: [() => "app"] });
    const bodies = await Promise.all(
      ["RangeError", "TypeError", "Error"].map(async (type) => (await call(`/${type}`)).body),
    );
    expect(bodies).toEqual(["class", "module", "app"]);
  });

  test("nothing inside a module lifts its roles", async () => {
    const warn = warnings();
    @Controller("/")
    class Lifting {
      @GET("/public") @Public() open() {}
      @GET("/own") @Roles("editor") own() {}
      @GET("/any") @Roles() any() {}
    }
    const inner = defineModule({ name: "staff", roles: ["staff", "owner"], controllers: [Lifting] });
    const { call } = serve({ auth, modules: [defineModule({ name: "paid", roles: ["paid"], modules: [inner] })] });
    const statuses = async (path) =>
      Promise.all(
        [undefined, "editor", "staff", "paid", "owner,paid", "staff,paid,editor"].map(
          async (roles) => (await call(path, roles && as(roles))).status,
        ),
      );
    expect(await statuses("/public")).toEqual([401, 403, 403, 403, 204, 204]);
    expect(await statuses("/any")).toEqual([401, 403, 403, 403, 204, 204]);
    expect(await statuses("/own")).toEqual([401, 403, 403, 403, 403, 204]);
    expect(warn.mock.calls.join()).toContain('Lifting.open (GET /public) is public, but the module "staff" has roles');
  });

  test.each([v.object, v.strictObject])(
    "a prefix's parameters outlast a schema that does not name them",
    async (object) => {
      const warn = warnings();
      const one = get("/:id", ({ params }) => params, { params: object({ id: v.number() }) });
      const module = defineModule({
        name: "orgs",
        prefix: "/orgs/:orgId",
        routes: [one],
        authorize: [({ params }) => params.orgId === "acme"],
      });
      const { call } = serve({ modules: [module] });
      expect((await call("/orgs/acme/7")).body).toEqual({ orgId: "acme", id: 7 });
      expect([(await call("/orgs/other/7")).status, (await call("/orgs/acme/x")).status]).toEqual([403, 400]);
      expect(warn).not.toHaveBeenCalled();
    },
  );

  test("lazy controllers get the prefix and the rules, and a version goes before the prefix", async () => {
    @Controller("/reports")
    class Reports {
      @GET() list() {
        return [];
      }
    }
    const load = vi.fn(async () => Reports);
    const module = defineModule({
      name: "orgs",
      prefix: "/orgs/:orgId",
      controllers: [lazyControllers("/reports", load)],
      routes: [get("/name", () => "v", { version: "1" })],
      authorize: [({ params }) => params.orgId === "acme"],
    });
    const { call } = serve({ modules: [module], versions: ["1"] });
    expect((await call("/v1/orgs/acme/name")).status).toBe(200);
    expect(load).not.toHaveBeenCalled();
    expect([(await call("/orgs/other/reports")).status, (await call("/orgs/acme/reports")).status]).toEqual([403, 200]);
  });
});

describe("providers", () => {
  const NAME = token("NAME");
  const naming = (name, value = name) =>
    defineModule({ name, providers: (container) => container.registerValue(NAME, value) });

  test("a decorator yields to a module, that to the app, and that to a registration by hand", async () => {
    const container = new Container();
    @Injectable({ container })
    class Mailer {}
    const giving = (value) => (each) => each.registerValue(Mailer, value);
    const modules = [defineModule({ name: "mail", providers: giving("module") })];
    const resolved = (options) => createApp({ container, ...options }).run((scope) => scope.resolve(Mailer));

    expect(await resolved({ modules: [] })).toBeInstanceOf(Mailer);
    expect(await resolved({ modules })).toBe("module");
    expect(await resolved({ modules, providers: giving("app") })).toBe("app");
    const madeEarlier = createApp({ container, modules, providers: giving("app") });
    container.registerValue(Mailer, "hand");
    expect(await resolved({ modules, providers: giving("app") })).toBe("hand");
    expect(await madeEarlier.run((scope) => scope.resolve(Mailer))).toBe("hand");
  });

  test("two modules that register one key are named, unless the app overrules them or they add to a list", async () => {
    const modules = [naming("one"), naming("two")];
    expect(await problemsOf({ modules })).toEqual([expect.stringMatching(/^NAME: The modules "one" and "two"/)]);
    expect(await problemsOf({ modules, providers: (container) => container.registerValue(NAME, "") })).toEqual([]);
    const adding = (name) =>
      defineModule({ name, providers: (container) => container.registerValue(NAME, name, { multi: true }) });
    const shared = adding("shared");
    const app = createApp({ modules: [shared, adding("other"), defineModule({ name: "outer", modules: [shared] })] });
    expect(await app.run((scope) => scope.resolve(all(NAME)))).toEqual(["shared", "other"]);
  });

  test("two apps from one module share nothing", async () => {
    const container = new Container();
    const disposed = [];
    @Controller({ prefix: "/", container })
    class Counter {
      count = 0;
      @GET() next() {
        return ++this.count;
      }
      [Symbol.dispose]() {
        disposed.push(this.count);
      }
    }
    const modules = [defineModule({ name: "counter", controllers: [Counter] }), naming("name")];
    const [first, second] = [createApp({ modules }), createApp({ modules })];
    const count = async (app) => (await testFetch(app)("/")).json();
    expect([await count(first), await count(first), await count(second)]).toEqual([1, 2, 1]);
    await first.dispose();
    expect([disposed, await count(second), container.has(NAME)]).toEqual([[2], 2, false]);
  });

  test("eager keys are built at start", async () => {
    const built = vi.fn();
    const listener = defineModule({
      name: "listener",
      providers: (container) => container.registerFactory(NAME, built),
      eager: [NAME],
    });
    const app = createApp({ container: new Container(), modules: [listener] });
    expect(built).not.toHaveBeenCalled();
    await app.start();
    expect(built).toHaveBeenCalledOnce();
  });
});

describe("mistakes", () => {
  test("every fault is reported at once, with its module", async () => {
    const routed = defineModule({ name: "routed", routes: [get("/")] });
    const modules = [
      routed,
      defineModule({ name: "outer", modules: [routed], controllers: [class Plain {}], jobs: [class Idle {}] }),
      defineModule({ name: "eager", eager: [token("MISSING"), token("USER", { lifetime: "scoped" })] }),
      defineModule({ name: "slow", providers: async () => {}, setup: async () => {} }),
      {},
    ];
    expect((await problemsOf({ modules })).sort()).toEqual([
      expect.stringMatching(/^The module "eager": No provider for MISSING/),
      'The module "eager": USER is scoped, and only a singleton can be eager.',
      expect.stringMatching(/^The module "outer", controllers\[0]: Plain is not/),
      expect.stringMatching(/^The module "outer", jobs\[0]: Idle is not/),
      expect.stringMatching(/^The module "routed": .*only once, but the app and the module "outer"/),
      expect.stringMatching(/^The module "slow", providers: It must not be async/),
      expect.stringMatching(/^The module "slow": Its setup must not be async/),
      "modules[4]: Expected what defineModule() returns.",
    ]);
  });

  test.each([
    [{}, "needs a name"],
    [{ name: "m", exports: [] }, 'not "exports"'],
    [{ name: "m", providers: [class {}] }, "providers must be a function"],
    [{ name: "m", authorize: [undefined] }, /authorize\[0] is not one.*import cycle/],
    [{ name: "m", roles: "admin" }, "roles must be a list"],
    [{ name: "m", modules: [class {}] }, "what defineModule() returns"],
    [{ name: "m", prefix: "/a{" }, "not closed"],
  ])("defineModule refuses %j", (options, message) => {
    expect(() => defineModule(options)).toThrow(message);
  });

  test("a params schema that disagrees with its path is a warning", async () => {
    const warn = warnings();
    @Controller("/shops/:shop")
    class Items {
      @GET("/:item") @RequestParam(v.object({ id: v.string(), page: v.optional(v.string()) })) one() {}
      @GET("/:item/fine") @RequestParam(v.looseObject({ item: v.string() })) fine() {}
    }
    expect(await problemsOf({ controllers: [Items] })).toEqual([]);
    expect(warn.mock.calls.flat()).toEqual([
      expect.stringContaining('Items.one (GET /shops/:shop/:item): its params schema requires "id"'),
      expect.stringContaining('lacks "shop"'),
      expect.stringContaining('lacks "item"'),
    ]);
  });
});

describe("hooks", () => {
  test("a check adds keys and faults, and a start hook's are reported with them", async () => {
    const module = defineModule({
      name: "strict",
      setup(hooks) {
        hooks.onCheck((check) => {
          check.need("BUS");
          for (const { name, hidden } of check.routes) if (!hidden) check.fail(name, "It must be hidden.");
        });
        hooks.onStart(() => {
          throw new StartupError([{ kind: "config", path: [], message: "No disk." }]);
        });
      },
    });
    expect(await problemsOf({ modules: [module], routes: [get("/a")] })).toEqual([
      "GET /a: It must be hidden.",
      expect.stringMatching(/^The module "strict": No provider for BUS/),
      "No disk.",
    ]);
  });

  test("a module in the deps of what an app reaches is set up once, and in no other app", async () => {
    const setup = vi.fn((hooks) => hooks.app);
    const module = defineModule({ name: "carried", setup });
    const APP = token("APP", { deps: [module], factory: (appOf) => appOf() });
    const middleware = [Object.assign((_, next) => next(), { deps: [APP, module] })];
    await serve({ routes: [get("/")] }).app.start();
    expect(setup).not.toHaveBeenCalled();
    const { app, container } = serve({ middleware });
    await app.start();
    expect(container.resolve(APP)).toBe(app);
    expect(setup).toHaveBeenCalledOnce();
  });

  test("lasting work stops in reverse, then the close hooks run, and then singletons are disposed", async () => {
    const seen = [];
    const lasting = (name) =>
      defineModule({
        name,
        eager: [token(name, { factory: () => name, dispose: () => seen.push(`dispose ${name}`) })],
        setup({ onListen, onClose }) {
          onListen(async () => {
            seen.push(`begin ${name}`);
            return async (deadline) => {
              await new Promise((resolve) => setTimeout(resolve, name === "b" ? 5 : 0));
              seen.push(`stop ${name} ${deadline > 0 && deadline <= 60_000}`);
              if (name === "b") throw new Error("b is stuck");
            };
          });
          onClose(() => seen.push(`close ${name}`));
        },
      });
    const app = createApp({ container: new Container(), modules: [lasting("a"), lasting("b")] });
    await app.start();
    expect(seen).toEqual([]);
    const { close } = await runApp(app, { deadline: 60_000, signals: false });
    await expect(close()).rejects.toThrow("b is stuck");
    expect(seen.join()).toBe("begin a,begin b,stop b true,stop a true,close b,close a,dispose b,dispose a");
  });

  test("work that never stops is left behind, and the app is disposed all the same", async () => {
    const closed = vi.fn();
    const stuck = defineModule({
      name: "stuck",
      setup({ onListen, onClose }) {
        onListen(() => () => new Promise(() => {}));
        onClose(closed);
      },
    });
    const { close } = await runApp(createApp({ modules: [stuck] }), { deadline: 0, signals: false });
    await expect(close()).rejects.toThrow("had not stopped");
    expect(closed).toHaveBeenCalledOnce();
  });

  test("onRun sees each run begin, fail and end, and one that throws harms no run", async () => {
    const seen = [];
    const watcher = defineModule({
      name: "watcher",
      setup({ onRun }) {
        onRun(() => {
          throw new Error("a broken observer");
        });
        onRun((run) => {
          const events = [run.kind, run.name, run.template];
          run.onError((error) => events.push(error.message));
          run.onEnd(() => seen.push([...events, run.status]));
        });
      },
    });
    const gone = () => Promise.reject(new ResponseStatusError(410, "Gone."));
    const { app, call, errors } = serve({ modules: [watcher], routes: [get("/a/:id"), get("/b", gone)] });
    for (const path of ["/a/1", "/b", "/c"]) await call(path);
    await expect(app.run(gone)).rejects.toThrow("Gone.");
    expect(seen).toEqual([
      ["request", "GET /a/:id", "/a/:id", 200],
      ["request", "GET /b", "/b", "Gone.", 410],
      ["request", "(no route)", undefined, "No route matches GET /c.", 404],
      ["task", "gone", undefined, "Gone.", undefined],
    ]);
    expect(errors.map(({ message }) => message)).toEqual(Array(4).fill("a broken observer"));
  });
});
