import { execFileSync } from "node:child_process";
import { setTimeout as delay } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { token } from "@di-http/core";
import { contextOf, ResponseEntity, sse } from "@di-http/http";
import { testFetch } from "@di-http/itty";
import { LAMBDA_CONTEXT, LAMBDA_EVENT, toLambda } from "@di-http/lambda";
import { describe, expect, test } from "vitest";
import { appOf, bytesOf, eventOf, jsonOf, SOURCES } from "./events.js";

async function answer(source, handler, init) {
  const { app, logged } = appOf([{ handler }]);
  return { result: await toLambda(app)(eventOf(source, "/", init)), logged };
}

const typed = (type, body, more) => () =>
  ResponseEntity.ok()
    .headers({ "Content-Type": type, ...more })
    .body(body);

const COOKIES = ["a=1; Expires=Wed, 01 Jan 2031 00:00:00 GMT", "b=2", "c=3"];
const TYPE = "application/json; charset=utf-8";

test.each([
  ["rest", { headers: { "content-type": TYPE }, multiValueHeaders: { "set-cookie": COOKIES, link: ["<a>", "<b>"] } }],
  ["http-api", { headers: { "content-type": TYPE, link: "<a>, <b>" }, cookies: COOKIES }],
  ["function-url", { headers: { "content-type": TYPE, link: "<a>, <b>" }, cookies: COOKIES }],
  [
    "alb-multi",
    {
      statusDescription: "201 Created",
      multiValueHeaders: { "content-type": [TYPE], "set-cookie": COOKIES, link: ["<a>", "<b>"] },
    },
  ],
  [
    "alb",
    {
      statusDescription: "201 Created",
      headers: {
        "content-type": TYPE,
        link: "<a>, <b>",
        "set-cookie": COOKIES[0],
        "Set-cookie": COOKIES[1],
        "sEt-cookie": COOKIES[2],
      },
    },
  ],
])("%s is answered in kind, with every cookie", async (source, expected) => {
  const entity = new ResponseEntity({ id: 1 }, { "Set-Cookie": COOKIES, Link: ["<a>", "<b>"] }, 201);
  const { result } = await answer(source, () => entity);
  expect(result).toStrictEqual({ statusCode: 201, body: '{"id":1}', isBase64Encoded: false, ...expected });
});

describe.each(SOURCES)("%s", (source) => {
  const limit = source.startsWith("alb") ? 1048576 : 6291456;

  test.each([
    ["an image", "image/png", Buffer.of(0x89, 0x50, 0, 255), true],
    ["gzipped text", "text/plain", gzipSync("hello"), true, { "Content-Encoding": "gzip" }],
    ["Latin-1 text", "text/plain", Buffer.from("café", "latin1"), true],
    ["UTF-8 text with a mark", "text/csv", Buffer.from("\ufeffcafé"), false],
  ])("sends %s unchanged", async (_, type, bytes, isBase64Encoded, more) => {
    const { result } = await answer(source, typed(type, bytes, more));
    expect([bytesOf(result), result.isBase64Encoded]).toEqual([bytes, isBase64Encoded]);
  });

  test("204 and HEAD have an empty body", async () => {
    expect((await answer(source, () => {})).result).toMatchObject({ statusCode: 204, body: "" });
    expect((await answer(source, () => "x", { method: "HEAD" })).result).toMatchObject({ statusCode: 200, body: "" });
  });

  test("gathers a stream", async () => {
    async function* events() {
      yield { data: "é" };
      yield { data: "two" };
    }
    const { result } = await answer(source, () => sse(events()));
    expect(result.body).toMatch(/data: é\n\n.*data: two\n\n$/s);
  });

  test("stops an endless stream at the limit, and names it", async () => {
    let closed = false;
    async function* endless() {
      try {
        for (;;) yield new Uint8Array(65536);
      } finally {
        closed = true;
      }
    }
    const { result, logged } = await answer(source, endless);
    expect(jsonOf(result)).toMatchObject({ status: 500, detail: expect.stringContaining(`${limit} bytes`) });
    expect([closed, logged.length, logged[0].message.includes(`${limit} bytes`)]).toEqual([true, 1, true]);
  });

  test("measures a result as AWS does, after base64 and escaping", async () => {
    const statusOf = async (type, body) => (await answer(source, typed(type, body))).result.statusCode;
    expect(await statusOf("text/plain", "a".repeat(limit - 1000))).toBe(200);
    expect(await statusOf("text/plain", '"'.repeat(limit / 2))).toBe(500);
    expect(await statusOf("image/png", new Uint8Array(limit * 0.75))).toBe(500);
  });
});

test("a stream that fails is a 500 that reveals nothing, logged once", async () => {
  const failure = new Error("private");
  const { result, logged } = await answer("rest", async function* () {
    yield "half";
    throw failure;
  });
  expect([result.statusCode, logged]).toEqual([500, [failure]]);
  expect(result.body).not.toMatch(/private|half/);
});

test("what a wrapper adds to one result does not reach the next", async () => {
  (await answer("http-api", () => 1)).result.headers["x-user"] = "1";
  expect((await answer("http-api", () => 1)).result.headers).toEqual({ "content-type": TYPE });
});

test("background work, then disposal, end before the handler returns", async () => {
  const steps = [];
  const dispose = () => delay(5).then(() => steps.push("disposed"));
  const SESSION = token("SESSION", { lifetime: "scoped", factory: () => ({}), dispose });
  await answer("http-api", (request) => {
    contextOf(request).scope.resolve(SESSION);
    contextOf(request).waitUntil(delay(10).then(() => steps.push("work")));
  });
  expect(steps).toEqual(["work", "disposed"]);
});

test("a failed start is a 500, and the next invocation tries again", async () => {
  let attempts = 0;
  class Greeter {
    constructor() {
      if (++attempts === 1) throw new Error("cold");
    }
    greet() {
      return "hello";
    }
  }
  const { app } = appOf([{ handler: [Greeter, "greet"] }]);
  app.container.register(Greeter);
  const handler = toLambda(app);
  expect((await handler(eventOf("rest", "/"))).statusCode).toBe(500);
  expect((await handler(eventOf("rest", "/"))).body).toBe('"hello"');
});

describe("LAMBDA_EVENT and LAMBDA_CONTEXT", () => {
  async function handler(request) {
    await delay(1);
    const { scope } = contextOf(request);
    return [scope.resolve(LAMBDA_EVENT).rawQueryString, scope.resolve(LAMBDA_CONTEXT).awsRequestId];
  }

  test("belong to each invocation", async () => {
    const invoke = toLambda(appOf([{ handler }]).app);
    const results = ["a", "b"].map((id) => invoke(eventOf("http-api", `/?${id}`), { awsRequestId: id }).then(jsonOf));
    expect((await Promise.all(results)).flat()).toEqual(["a", "a", "b", "b"]);
  });

  test("cannot be held by a singleton", () => {
    const HOLDER = token("HOLDER", { deps: [LAMBDA_EVENT], factory: (event) => event });
    expect(appOf([]).app.container.validate([HOLDER])).toMatchObject([{ kind: "captive" }]);
  });

  test("say what is wrong on another host", async () => {
    const { app, logged } = appOf([{ handler }]);
    expect((await testFetch(app)("/")).status).toBe(500);
    expect(logged[0].message).toContain("LAMBDA_EVENT needs a request that came with a Lambda event");
  });
});

test("leaves the fetch globals alone, which Node is slow to load", () => {
  const program = `
    const touched = [];
    for (const name of ["Request", "Response", "Headers", "FormData"])
      Object.defineProperty(globalThis, name, { get: () => void touched.push(name) });
    const { createApp, route, ResponseEntity } = await import("@di-http/http");
    const { toLambda } = await import("@di-http/lambda");
    const echo = ({ body }) => body ?? ResponseEntity.ok().cookie("a", "1").body(new Uint8Array(1));
    const handler = toLambda(createApp({ routes: [route({ method: "POST", handler: echo })] }));
    const statuses = [];
    for (const body of ["{}", "", "{"]) {
      const event = { httpMethod: "POST", path: "/", headers: { "content-type": "application/json" }, body };
      statuses.push((await handler(event)).statusCode);
    }
    console.log(JSON.stringify({ touched, statuses }));`;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", program], { encoding: "utf8" });
  expect(JSON.parse(output)).toEqual({ touched: [], statuses: [200, 200, 400] });
});
