import { Container, Injectable, token } from "@di-http/core";
import {
  contextOf,
  Controller,
  createApp,
  GET,
  POST,
  registry,
  REQUEST,
  RequestBody,
  Roles,
  route,
  StartupError,
  Use,
  Version,
} from "@di-http/http";
import { toWorker } from "@di-http/itty";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { serve } from "./serve.js";

const problemsOf = async (options) => {
  const error = await createApp({ container: new Container(), ...options })
    .start()
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(StartupError);
  return error.problems.map(({ message }) => message);
};

describe("starting", () => {
  test("defining and creating construct nothing; starting builds only what the routes reach", async () => {
    const built = [];
    @Injectable()
    class Used {
      constructor() {
        built.push("used");
      }
    }
    @Injectable([token("nothing provides this")])
    class Unused {}
    @Controller({ deps: [Used] })
    class Home {
      constructor(readonly used) {}
      @GET() index() {}
    }
    const app = createApp({ controllers: [Home] });
    expect(app.routes.map(({ method, path }) => `${method} ${path}`)).toEqual(["GET /"]);
    expect(registry.getTargets()).toContain(Home);
    expect(registry.getTargets()).not.toContain(Unused);
    expect(built).toEqual([]);
    await Promise.all([app.start(), app.start()]);
    expect(built).toEqual(["used"]);
  });

  test("every fault is reported at once, with its class and method", async () => {
    class Unregistered {
      handle() {}
    }
    @Controller({ prefix: "/a", deps: [token("DB")] })
    class Faulty {
      @GET("/:id") first() {}
      @GET("/{key}") second() {}
      @GET("/old/:id?") oldSyntax() {}
      @GET("/admin") @Roles("admin") admin() {}
      @GET("/guarded") @Use(Unregistered) guarded() {}
      @POST() @RequestBody(v.string(), { type: "text/csv" }) csv() {}
      @GET("/new") @Version("2") versioned() {}
    }
    expect(await problemsOf({ controllers: [Faulty, undefined], versions: ["1"] })).toEqual([
      expect.stringMatching(/controllers\[1\]: undefined is not a class with @Controller/),
      expect.stringMatching(/Faulty\.versioned.*matches none of the app's versions \(1\)/),
      expect.stringMatching(/Faulty\.second.*Duplicate route: Faulty\.first/),
      expect.stringMatching(/Faulty\.oldSyntax.*write an optional part as \{\/:name\}/),
      expect.stringMatching(/Faulty\.admin.*@Roles, but the app has no auth/),
      expect.stringMatching(/Faulty\.csv.*"text\/csv"/),
      expect.stringMatching(/Faulty\.first.*DB/),
      expect.stringMatching(/Faulty\.guarded.*Unregistered/),
    ]);
  });

  test("a singleton controller that wants the request is captive", async () => {
    @Controller({ deps: [REQUEST] })
    class Captive {
      @GET() index() {}
    }
    expect(await problemsOf({ controllers: [Captive] })).toEqual([expect.stringMatching(/Captive -> REQUEST/)]);
  });

  test.each([
    [{ limits: { body: "1mb" } }, /limits\.body/],
    [{ limits: { bodySize: 10 } }, /limits\.bodySize/],
    [{ middleware: [undefined] }, /Expected a function/],
    [{ middleware: [{ path: "/users/:id", use: () => {} }] }, /plain prefix/],
  ])("bad options %j are refused", async (options, message) => {
    expect(await problemsOf(options)).toEqual([expect.stringMatching(message)]);
  });

  test("something that is not a schema is refused where it is written", () => {
    expect(() => RequestBody(undefined)).toThrow(/import cycle/);
    expect(() => RequestBody({ title: v.string() })).toThrow(/Standard Schema/);
    expect(() => RequestBody(v.string(), { limit: "1mb" })).toThrow(/number of bytes/);
  });

  test("a method that wants Express's response cannot start on a Worker", () => {
    @Controller()
    class Native {
      @GET() index(_request, response) {
        response.end();
      }
    }
    expect(() => toWorker(createApp({ controllers: [Native] }))).toThrow(/Native\.index.*only on Express/);
  });

  test("a failed start is a logged 500, and is tried again", async () => {
    const DB = token("DB");
    const connect = vi.fn().mockRejectedValueOnce(new Error("refused")).mockResolvedValue("open");
    @Controller({ deps: [DB] })
    class Home {
      constructor(readonly db) {}
      @GET() index() {
        return this.db;
      }
    }
    const { call, errors } = serve({ controllers: [Home] }, new Container().registerFactory(DB, connect));
    const failed = await call("/");
    expect(failed.status).toBe(500);
    expect(failed.text).not.toContain("refused");
    expect(errors).toHaveLength(1);
    expect((await call("/")).body).toBe("open");
  });

  test("an app uses the container that its controller names", async () => {
    const NAME = token("NAME");
    const container = new Container().registerValue(NAME, "own");
    @Controller({ deps: [NAME], container })
    class Home {
      constructor(readonly name) {}
      @GET() index() {
        return this.name;
      }
    }
    const response = await toWorker(createApp({ controllers: [Home] })).fetch(new Request("http://localhost/"));
    expect(await response.json()).toBe("own");
  });
});

describe("disposing", () => {
  test("spares what another started app still uses", async () => {
    const disposed = [];
    const service = (name) =>
      class {
        [Symbol.dispose]() {
          disposed.push(name);
        }
      };
    const [Shared, OnlyA, OnlyB] = ["shared", "a", "b"].map(service);
    const container = new Container().register(Shared).register(OnlyA).register(OnlyB);
    const appUsing = (Own) => {
      @Controller({ deps: [Shared, Own] })
      class Home {
        @GET() index() {}
      }
      return createApp({ container, controllers: [Home] });
    };
    const [a, b] = [appUsing(OnlyA), appUsing(OnlyB)];
    await Promise.all([a.start(), b.start()]);
    await a.dispose();
    expect(disposed).toEqual(["a"]);
    await b.dispose();
    expect(disposed.toSorted()).toEqual(["a", "b", "shared"]);
  });
});

describe("the request scope", () => {
  test("is not made for a route that does not use it", async () => {
    @Controller()
    class Home {
      @GET() index() {}
    }
    const { call, container } = serve({ controllers: [Home] });
    const createScope = vi.spyOn(container, "createScope");
    expect((await call("/")).status).toBe(204);
    expect(createScope).not.toHaveBeenCalled();
  });

  test("outlives work given to waitUntil, whose failure is logged", async () => {
    const events = [];
    @Injectable({ lifetime: "scoped" })
    class Unit {
      [Symbol.dispose]() {
        events.push("disposed");
      }
    }
    let fail;
    const handler = (request) => {
      const { scope, waitUntil } = contextOf(request);
      scope.resolve(Unit);
      waitUntil(new Promise((_, reject) => (fail = reject)));
    };
    const { call, errors } = serve({ routes: [route({ method: "GET", handler })] });
    await call("/");
    expect(events).toEqual([]);
    fail(new Error("late"));
    await vi.waitFor(() => expect(events).toEqual(["disposed"]));
    expect(errors.map(({ message }) => message)).toEqual(["late"]);
  });

  test("contextOf explains itself when given something else", () => {
    expect(() => contextOf({ params: {} })).toThrow(/request object that an adapter gave/);
  });
});
