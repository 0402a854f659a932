import { Container } from "@di-http/core";
import {
  type AppOptions,
  contextOf,
  Controller,
  createApp,
  GET,
  type HttpRequest,
  LOGGER,
  POST,
  route,
} from "@di-http/http";
import { testFetch, toWorker, WORKER_ENV, type WorkerEnv } from "@di-http/itty";
import { AutoRouter, IttyRouter } from "itty-router";
import { describe, expect, test } from "vitest";

@Controller({ deps: [WORKER_ENV] })
class Greetings {
  count = 0;
  constructor(private readonly env: WorkerEnv) {}
  @GET("/greeting") greet() {
    return `${String(this.env.GREETING)} ${++this.count}`;
  }
}

@Controller()
class Echo {
  @POST("/echo") echo({ body, query }: HttpRequest) {
    return { body, query };
  }
}

const appOf = (options: AppOptions = {}) => createApp({ controllers: [Echo], container: new Container(), ...options });
const appWith = (handler: (request: HttpRequest) => unknown) =>
  appOf({ routes: [route({ method: "GET", path: "/*", handler })] });
const at = (path: string, init?: RequestInit) => new Request(`https://example.com${path}`, init);
const jsonOf = async (response: Promise<Response>) => (await response).json();

describe("toWorker", () => {
  test("fetch works unbound, and the context has the host's own objects", async () => {
    const given = { request: at("/a?b=1#c"), env: {}, ctx: { waitUntil() {} } };
    const { fetch } = toWorker(
      appWith((request) => {
        const { native, url } = contextOf(request);
        const same = Object.entries(given).every(([name, value]) => Reflect.get(native as object, name) === value);
        return [same, request.path, request.query, url.host];
      }),
    );
    expect(await jsonOf(fetch(given.request, given.env, given.ctx))).toEqual([true, "/a", { b: "1" }, "example.com"]);
  });

  test("the bare path that Bun gives for a request with no Host is taken whole", async () => {
    const request = Object.defineProperty(at("/"), "url", { value: "//a-long-segment/admin?a" });
    const { fetch } = toWorker(appWith((request) => [request.path, contextOf(request).url.href]));
    expect(await jsonOf(fetch(request))).toEqual([
      "//a-long-segment/admin",
      "http://localhost//a-long-segment/admin?a",
    ]);
  });

  test("Cloudflare's address header counts only on Cloudflare", async () => {
    const { fetch } = toWorker(appWith((request) => contextOf(request).ip ?? null));
    const claiming = () => at("/", { headers: { "cf-connecting-ip": "203.0.113.9" } });
    expect(await jsonOf(fetch(claiming()))).toBeNull();
    expect(await jsonOf(fetch(Object.assign(claiming(), { cf: {} })))).toBe("203.0.113.9");
  });

  test("background work goes to the context's waitUntil, called as a method", async () => {
    let isDone = false;
    const work = () => new Promise((resolve) => setTimeout(resolve, 20)).then(() => (isDone = true));
    const ctx = {
      held: [] as Promise<unknown>[],
      waitUntil(promise: Promise<unknown>) {
        this.held.push(promise);
      },
    };
    await toWorker(appWith((request) => contextOf(request).waitUntil(work()))).fetch(at("/"), {}, ctx);
    expect(isDone).toBe(false);
    await Promise.all(ctx.held);
    expect(isDone).toBe(true);
  });

  test("a method that needs Express, or something that is no app, is refused at once", () => {
    @Controller()
    class Native {
      @GET() send(_request: unknown, _response: unknown) {}
    }
    expect(() => toWorker(appOf({ controllers: [Native] }))).toThrow(/Native\.send.*only on Express/);
    expect(() => toWorker(Echo as never)).toThrow(/createApp/);
  });
});

describe("a fallback", () => {
  const fallback = IttyRouter()
    .post(
      "/old",
      async (request, env, ctx) => new Response(`${await request.text()} ${env.NAME} ${typeof ctx.waitUntil}`),
    )
    .put("/echo", () => ({ from: "fallback" }))
    .post("/echo", () => "shadowed");
  const send = (method: string, path: string, body?: string) =>
    toWorker(appOf(), { fallback }).fetch(at(path, { method, body }), { NAME: "env" }, { waitUntil() {} });

  test("comes after the app, and gets the unread request and the other arguments", async () => {
    expect(await jsonOf(send("POST", "/echo"))).toEqual({ query: {} });
    expect(await (await send("POST", "/old", "body")).text()).toBe("body env function");
  });

  test("takes other methods at the app's paths, and a plain value from it is JSON", async () => {
    expect(await jsonOf(send("PUT", "/echo"))).toEqual({ from: "fallback" });
  });

  test("leaves 404 and 405 to the app when it has no route either", async () => {
    expect(await jsonOf(send("GET", "/none"))).toMatchObject({ title: "Not Found", status: 404 });
    expect((await send("GET", "/echo")).headers.get("allow")).toBe("OPTIONS, POST");
  });

  test("may answer 404 itself", async () => {
    const { fetch } = toWorker(appOf(), { fallback: AutoRouter() });
    expect(await jsonOf(fetch(at("/none")))).toEqual({ status: 404, error: "Not Found" });
  });
});

describe("WORKER_ENV", () => {
  test("reaches a singleton, which is built once though each request brings its own env", async () => {
    const { fetch } = toWorker(appOf({ controllers: [Greetings], container: new Container().fork() }));
    expect(await jsonOf(fetch(at("/greeting"), { GREETING: "hi" }))).toBe("hi 1");
    expect(await jsonOf(fetch(at("/greeting"), { GREETING: "hi" }))).toBe("hi 2");
  });

  test("a second app on the container leaves the first one's singletons alone", async () => {
    const [container, env] = [new Container().fork(), { GREETING: "hi" }];
    const greet = () => jsonOf(toWorker(appOf({ controllers: [Greetings], container })).fetch(at("/greeting"), env));
    expect([await greet(), await greet()]).toEqual(["hi 1", "hi 2"]);
  });

  test.each([
    ["Bun", { requestIP: () => null }],
    ["Deno", { remoteAddr: { hostname: "127.0.0.1" } }],
  ])("what %s passes in its place does not replace a registered value", async (_name, info) => {
    const container = new Container().registerValue(WORKER_ENV, { GREETING: "own" });
    expect(await jsonOf(toWorker(appOf({ controllers: [Greetings], container })).fetch(at("/greeting"), info))).toBe(
      "own 1",
    );
  });

  test("without an env the log says what to do, and a later request with one succeeds", async () => {
    const errors: unknown[] = [];
    const container = new Container().registerValue(LOGGER, { info() {}, error: (error) => errors.push(error) });
    const { fetch } = toWorker(appOf({ controllers: [Greetings], container }));
    expect((await fetch(at("/greeting"))).status).toBe(500);
    expect(String(errors[0])).toMatch(/WORKER_ENV.*register a value/);
    expect(await jsonOf(fetch(at("/greeting"), { GREETING: "hi" }))).toBe("hi 1");
  });
});

describe("testFetch", () => {
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: "1" };

  test("takes a bare path, a URL, a Request and a streamed body", async () => {
    const fetch = testFetch(appOf());
    const answers = [
      fetch("/echo?a=b", init),
      fetch("https://example.com/echo?a=b", init),
      fetch(new URL("https://example.com/echo?a=b"), init),
      fetch(at("/echo?a=b", init)),
      fetch("/echo?a=b", { ...init, body: new Blob(["1"]).stream() }),
    ];
    for (const answer of answers) expect(await jsonOf(answer)).toEqual({ body: 1, query: { a: "b" } });
  });

  test("gives each app its own env", async () => {
    const greet = (GREETING: string) =>
      jsonOf(testFetch(appOf({ controllers: [Greetings] }), { env: { GREETING } })("/greeting"));
    expect([await greet("hi"), await greet("hello")]).toEqual(["hi 1", "hello 1"]);
  });

  test("an upload that fails midway is a 400", async () => {
    const body = new ReadableStream({ pull: (controller) => controller.error(new Error("reset")) });
    expect(await jsonOf(testFetch(appOf())("/echo", { ...init, body }))).toMatchObject({
      status: 400,
      detail: expect.stringContaining("ended"),
    });
  });
});

describe("apps that share a container", () => {
  const controllerOf = (lifetime) => {
    @Controller({ deps: [WORKER_ENV], lifetime })
    class Env {
      constructor(readonly env) {}
      @GET() read() {
        return this.env;
      }
    }
    return Env;
  };
  const read = async (worker, env) => (await worker.fetch(new Request("https://example.com/"), env)).json();

  test("do not get singletons that were built for another's env", async () => {
    const options = { controllers: [controllerOf("singleton")], container: new Container() };
    for (const n of [1, 2]) expect(await read(toWorker(createApp(options)), { n })).toEqual({ n });
  });

  test("give a scoped service its own request's env", async () => {
    const worker = toWorker(createApp({ controllers: [controllerOf("scoped")], container: new Container() }));
    for (const n of [1, 2]) expect(await read(worker, { n })).toEqual({ n });
  });

  test.each(["singleton", "scoped"])("keep a registered env for a %s when the request's is empty", async (lifetime) => {
    const container = new Container().registerValue(WORKER_ENV, { fake: true });
    expect(await read(toWorker(createApp({ controllers: [controllerOf(lifetime)], container })), {})).toEqual({
      fake: true,
    });
  });
});
