import {
  Controller,
  download,
  GET,
  Produces,
  RedirectView,
  ResponseBody,
  ResponseEntity,
  route,
  sse,
} from "@di-http/http";
import { type } from "arktype";
import superjson from "superjson";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { serve } from "./serve.js";

const answer = (handler, options = {}, app = {}) => {
  const server = serve({ ...app, routes: [route({ method: "GET", handler, ...options })] });
  return server.call("/").then((response) => ({ ...response, errors: server.errors }));
};

describe.each([
  ["valibot", v.object({ id: v.bigint(), pets: v.array(v.object({ name: v.string() })) })],
  ["zod", z.object({ id: z.bigint(), pets: z.array(z.object({ name: z.string() })) })],
  ["arktype", type({ id: "bigint", pets: type({ name: "string" }).array() })],
])("a response schema in %s", (_, response) => {
  const user = () => ({ id: 1n, password: "x", pets: [{ name: "Rex", chip: 7 }] });
  const stripped = { id: "1", pets: [{ name: "Rex" }] };

  test("strips undeclared fields at every depth, and sends a bigint as text", async () => {
    expect(await answer(user, { response, status: 201 })).toMatchObject({
      status: 201,
      text: JSON.stringify(stripped),
    });
  });

  test("strips an entity's body whatever its success status, and leaves its errors alone", async () => {
    expect((await answer(() => ResponseEntity.status(202).body(user()), { response })).body).toEqual(stripped);
    expect((await answer(() => ResponseEntity.status(404).body({ gone: true }), { response })).body).toEqual({
      gone: true,
    });
  });

  test("makes a mismatch a logged 500 that reveals nothing", async () => {
    const { status, text, errors } = await answer(() => ({ id: 1n, pets: [{}] }), { response });
    expect([status, text.includes("pets")]).toEqual([500, false]);
    expect(errors[0].message).toContain("pets.0.name");
  });
});

test("each status has its own schema", async () => {
  @Controller()
  class Pets {
    @GET("/:status")
    @ResponseBody(v.object({ reason: v.string() }), { status: 409 })
    @ResponseBody(v.object({ name: v.string() }))
    get({ params }) {
      return ResponseEntity.status(Number(params.status)).body({ name: "Rex", reason: "asleep" });
    }
  }
  const { call } = serve({ controllers: [Pets] });
  expect([(await call("/200")).body, (await call("/409")).body]).toEqual([{ name: "Rex" }, { reason: "asleep" }]);
});

test("@Produces labels successes, through the app's serializer for that type", async () => {
  @Controller()
  @Produces("text/csv")
  class Reports {
    @GET("/rows") rows() {
      return [[1, 2]];
    }
    @GET("/missing") missing() {
      return ResponseEntity.status(404).body({ found: false });
    }
    @GET("/page") @Produces("text/html") page() {
      return "<p>";
    }
    @GET("/wrong") @Produces("text/html") wrong() {
      return {};
    }
  }
  const { call, errors } = serve({ controllers: [Reports], serializers: { "text/csv": (rows) => rows.join("\n") } });
  const typed = async (path) => call(path).then(({ headers, text }) => [headers.get("content-type"), text]);
  expect(await typed("/rows")).toEqual(["text/csv; charset=utf-8", "1,2"]);
  expect(await typed("/missing")).toEqual(["application/json; charset=utf-8", '{"found":false}']);
  expect(await typed("/page")).toEqual(["text/html; charset=utf-8", "<p>"]);
  expect((await call("/wrong")).status).toBe(500);
  expect(errors[0].message).toMatch(/text\/html.*serializers/);
});

test("an entity keeps its headers' names, and replaces one whatever its case", () => {
  const entity = ResponseEntity.status(201).setHeader("X-One", "1").headers({ "x-one": "2", "X-Two": 2 }).body("made");
  expect([entity.getStatusCode(), entity.getHeaders(), entity.getBody()]).toEqual([
    201,
    { "x-one": "2", "X-Two": "2" },
    "made",
  ]);
});

test("nothing a user supplies can split a header or a cookie", async () => {
  const evil = "a\r\nX-Injected: 1; Domain=evil";
  expect(() => ResponseEntity.ok().setHeader("X-Echo", evil)).toThrow(/cannot be sent/);
  expect(() => ResponseEntity.ok().cookie(evil, "1")).toThrow(/cannot be sent/);
  expect(() => ResponseEntity.ok().cookie("a", "1", { path: "/; Secure" })).toThrow(/cannot be sent/);
  for (const result of [ResponseEntity.ok().cookie("a", evil), RedirectView.redirect(evil), download("", evil)]) {
    const { status, headers } = await answer(() => result);
    expect([status < 400, headers.has("x-injected")]).toEqual([true, false]);
  }
});

test("cookies carry their options", async () => {
  const entity = ResponseEntity.ok()
    .cookie("a", "é", { httpOnly: true, sameSite: "lax", maxAge: 0 })
    .cookie("b", "", { path: "/b", secure: false });
  expect((await answer(() => entity)).headers.getSetCookie()).toEqual([
    "a=%C3%A9; Max-Age=0; Path=/; HttpOnly; SameSite=Lax",
    "b=; Path=/b",
  ]);
});

test.each([[() => () => 1], [() => ({ big: 1n })], [() => ResponseEntity.status(99).body(1)]])(
  "a result that cannot be sent is a logged 500",
  async (handler) => {
    const { status, errors } = await answer(handler);
    expect([status, errors.length]).toEqual([500, 1]);
  },
);

test("a stream is pulled only as fast as it is read, and closed when the reader leaves", async () => {
  const state = { made: 0, closed: false };
  async function* endless() {
    try {
      for (;;) yield `${++state.made}`;
    } finally {
      state.closed = true;
    }
  }
  const response = await serve({ routes: [route({ method: "GET", handler: endless })] }).fetch("/");
  const reader = response.body.getReader();
  await reader.read();
  await reader.read();
  await reader.cancel();
  await vi.waitFor(() => expect(state).toEqual({ made: 2, closed: true }));
});

test("a silent event stream sends comments to stay open, and loses no event", async () => {
  let release;
  async function* events() {
    yield await new Promise((resolve) => (release = resolve));
  }
  const response = await serve({
    routes: [route({ method: "GET", handler: () => sse(events(), { keepAlive: 1 }) })],
  }).fetch("/");
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = (await reader.read()).value;
  release({ id: 7, data: { ok: true } });
  for (let next = await reader.read(); !next.done; next = await reader.read()) text += next.value;
  expect(text).toMatch(/^(:\n\n)+id: 7\ndata: \{"ok":true\}\n\n(:\n\n)*$/);
});

describe("superjson", () => {
  const { post } = serve({
    serializer: superjson,
    routes: [route({ method: "POST", body: v.unknown(), handler: ({ body }) => ({ body }) })],
  });
  const echo = async (text) => superjson.parse((await post("/", text)).text).body;

  test("serves both directions", async () => {
    const value = { at: new Date(0), ids: new Set([1n]) };
    expect(await echo(superjson.stringify(value))).toEqual(value);
  });

  test.each([{ title: "plain" }, { json: 1, other: 2 }, [1], 0, null, "text"])(
    "takes %j, which has no envelope, as the JSON it is",
    async (value) => {
      expect(await echo(JSON.stringify(value))).toEqual(value);
    },
  );

  test("answers a broken envelope with a plain problem", async () => {
    expect((await post("/", { json: 1, meta: { values: ["nonsense"] } })).body).toMatchObject({ status: 400 });
  });
});
