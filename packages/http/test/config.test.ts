import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import { Container, inject, Injectable, token } from "@di-http/core";
import { Controller, GET, ResponseStatusError, route, StartupError } from "@di-http/http";
import { apiKey, bearerJwt } from "@di-http/http/auth";
import { config } from "@di-http/http/config";
import { testFetch, toWorker, WORKER_ENV } from "@di-http/itty";
import { type as ark3 } from "arktype";
import { type as ark2 } from "arktype2";
import fc from "fast-check";
import * as v from "valibot";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import * as z3 from "zod/v3";
import { secret, sign } from "./jwt.js";
import { serve } from "./serve.js";

afterEach(() => void vi.unstubAllEnvs());

const read = (schema, source) => new Container().resolve(config(schema, { source }));
const failureOf = (schema, source) =>
  new Container().resolveAsync(config(schema, { source })).then(
    () => expect.unreachable(),
    (error) => error,
  );
const linesOf = async (schema, source) => (await failureOf(schema, source)).problems.map(({ message }) => message);

function showing(...deps) {
  @Controller({ deps, lifetime: "scoped" })
  class Shows {
    constructor(private env) {}
    @GET() show() {
      return this.env;
    }
  }
  return Shows;
}

class Database {
  #rows = 3;
  count = () => this.#rows;
}

const ark = (type) =>
  type({
    "+": "reject",
    URL: "string.url & string >= 12",
    MODE: "'live' | 'trial'",
    PORT: "number >= 1 = 3000",
    "DEBUG?": "boolean",
    "SINCE?": "Date",
    "IDS?": "number[]",
    "MAILS?": "string.email[]",
    "QUOTA?": { max: "number" },
    "BY_KEY?": "Record<string, number>",
    "DB?": type.instanceOf(Database),
  });

describe.each([
  [
    "valibot",
    v.strictObject({
      URL: v.pipe(v.string(), v.url(), v.minLength(12)),
      MODE: v.picklist(["live", "trial"]),
      PORT: v.optional(v.pipe(v.number(), v.minValue(1)), 3000),
      DEBUG: v.optional(v.boolean()),
      SINCE: v.optional(v.date()),
      IDS: v.optional(v.array(v.number())),
      MAILS: v.optional(v.array(v.pipe(v.string(), v.email()))),
      QUOTA: v.optional(v.object({ max: v.number() })),
      BY_KEY: v.optional(v.record(v.string(), v.number())),
      DB: v.optional(v.instance(Database)),
    }),
  ],
  [
    "zod",
    z.strictObject({
      URL: z.url().min(12),
      MODE: z.enum(["live", "trial"]),
      PORT: z.number().min(1).default(3000),
      DEBUG: z.boolean().optional(),
      SINCE: z.date().optional(),
      IDS: z.array(z.number()).optional(),
      MAILS: z.array(z.email()).optional(),
      QUOTA: z.object({ max: z.number() }).optional(),
      BY_KEY: z.record(z.string(), z.number()).optional(),
      DB: z.instanceof(Database).optional(),
    }),
  ],
  ["arktype 3", ark(ark3)],
  ["arktype 2", ark(ark2)],
])("with %s", (_, schema) => {
  const needed = { URL: "https://a.example/?x=1,2", MODE: "live" };

  test("text is converted, lists are split, and other variables are left out", () => {
    const source = {
      ...needed,
      PORT: "8080",
      DEBUG: "true",
      SINCE: "2026-01-31",
      IDS: "1, 2,",
      MAILS: "a@b.example",
      QUOTA: '{"max":3,"x":"a,b"}',
      HOME: "/",
    };
    const env = read(schema, source);
    expect(env).toMatchObject({
      ...needed,
      PORT: 8080,
      DEBUG: true,
      SINCE: new Date("2026-01-31"),
      IDS: [1, 2],
      MAILS: ["a@b.example"],
      QUOTA: { max: 3 },
    });
    expect(env).not.toHaveProperty("HOME");
  });

  test("empty text is not set, or an empty list", () => {
    expect(read(schema, { ...needed, PORT: "", DEBUG: "", MAILS: "", SINCE: undefined })).toEqual({
      ...needed,
      PORT: 3000,
      MAILS: [],
    });
  });

  test("what is not text passes through", () => {
    const DB = new Database();
    const env = read(schema, { ...needed, PORT: 1, IDS: [7], DB });
    expect([env.PORT, env.IDS]).toEqual([1, [7]]);
    expect(env.DB).toBe(DB);
  });

  test("one error names every bad variable, and says what it should be", async () => {
    const lines = await linesOf(schema, {
      MODE: "tria",
      PORT: "0",
      IDS: "1,two",
      QUOTA: '{"max":"x"}',
      BY_KEY: '{"k3y":"x"}',
      SINCE: "31/01/2026",
    });
    for (const line of [
      /^URL is not set\.$/,
      /^MODE is not valid: .*"live".*"trial"/,
      /^PORT is not valid: .*(1|positive)/,
      /^IDS\[1\] is not valid: .*number/,
      /^QUOTA\.max is not valid: .*number/,
      /^BY_KEY\.\* is not valid/,
      /^SINCE is not valid: .*ISO 8601/,
    ])
      expect(lines).toContainEqual(expect.stringMatching(line));
  });

  test("it quotes no value, whatever that holds", async () => {
    const odd = fc.constantFrom(
      "",
      " ",
      '"',
      ",",
      "\n",
      "\\",
      " received ",
      " must be ",
      " (was ",
      ")",
      "{",
      '{"',
      '":"',
      '"}',
      "[",
      "URL",
    );
    const value = fc
      .array(fc.oneof(odd, fc.constant("Zq7"), fc.constant("Zq7".repeat(30))), { minLength: 1 })
      .map((parts) => parts.join(""));
    const names = ["URL", "MODE", "PORT", "DEBUG", "SINCE", "IDS", "MAILS", "QUOTA", "BY_KEY", "DB"];
    const isSilent = async (text) => {
      const source = Object.fromEntries(names.map((name) => [name, text]));
      expect(inspect(await failureOf(schema, source), { depth: 9, showHidden: true })).not.toMatch(/zq7/i);
    };
    await fc.assert(fc.asyncProperty(value, isSilent), {
      seed: 5,
      numRuns: 60,
      examples: [['{"Zq7":"Zq7"}'], ['{"Zq7']],
    });
  });
});

const arkSettings = (type) =>
  type({
    "CDN?": "string.url",
    LEVEL: "'info' | 'debug' = 'info'",
    PREFIX: "string = 'app'",
    "SOME?": "string[] > 0",
    "HOSTS?": "string[]",
    "IDS?": "number[]",
    "ON?": "boolean",
    "FLAGS?": "boolean[]",
    "ANSWER?": "boolean | 'yes'",
  });
const zodSettings = (zod) =>
  zod.object({
    CDN: zod.string().url().optional(),
    LEVEL: zod.enum(["info", "debug"]).default("info"),
    PREFIX: zod.string().default("app"),
    SOME: zod.array(zod.string()).min(1).optional(),
    HOSTS: zod.array(zod.string()).optional(),
    IDS: zod.array(zod.number()).optional(),
    ON: zod.boolean().optional(),
    FLAGS: zod.array(zod.boolean()).optional(),
    ANSWER: zod.union([zod.boolean(), zod.literal("yes")]).optional(),
  });

describe.each([
  [
    "valibot",
    v.object({
      CDN: v.optional(v.pipe(v.string(), v.url())),
      LEVEL: v.optional(v.picklist(["info", "debug"]), "info"),
      PREFIX: v.optional(v.string(), "app"),
      SOME: v.optional(v.pipe(v.array(v.string()), v.nonEmpty())),
      HOSTS: v.optional(v.array(v.string())),
      IDS: v.optional(v.array(v.number())),
      ON: v.optional(v.boolean()),
      FLAGS: v.optional(v.array(v.boolean())),
      ANSWER: v.optional(v.union([v.boolean(), v.literal("yes")])),
    }),
  ],
  ["zod 4", zodSettings(z)],
  ["zod 3", zodSettings(z3)],
  [
    "zod/mini",
    mini.object({
      CDN: mini.optional(mini.url()),
      LEVEL: mini.prefault(mini.enum(["info", "debug"]), "info"),
      PREFIX: mini.prefault(mini.string(), "app"),
      SOME: mini.optional(mini.array(mini.string()).check(mini.minLength(1))),
      HOSTS: mini.optional(mini.array(mini.string())),
      IDS: mini.optional(mini.array(mini.number())),
      ON: mini.optional(mini.boolean()),
      FLAGS: mini.optional(mini.array(mini.boolean())),
      ANSWER: mini.optional(mini.union([mini.boolean(), mini.literal("yes")])),
    }),
  ],
  ["arktype 3", arkSettings(ark3)],
  ["arktype 2", arkSettings(ark2)],
])("variables as people write them, with %s", (_, schema) => {
  test.each(["", " ", "\r"])("%j is not set wherever the schema refuses it", (blank) => {
    const source = Object.fromEntries(["CDN", "LEVEL", "PREFIX", "SOME", "HOSTS", "ON"].map((name) => [name, blank]));
    expect(read(schema, source)).toEqual({ LEVEL: "info", PREFIX: blank, HOSTS: [] });
  });

  test.each([
    ["HOSTS", '["a","b"]', ["a", "b"]],
    ["HOSTS", ' [ "a,b" , " c" ]\r', ["a,b", " c"]],
    ["HOSTS", '["a"]', ["a"]],
    ["HOSTS", "[]", []],
    ["HOSTS", "[::1],[::2]", ["[::1]", "[::2]"]],
    ["HOSTS", "[::1]", ["[::1]"]],
    ["HOSTS", " no ", ["no"]],
    ["IDS", "[1, 2]", [1, 2]],
    ["IDS", "7\r", [7]],
    ["ON", "yes", true],
    ["ON", "No ", false],
    ["FLAGS", "YES, no, 1", [true, false, true]],
    ["FLAGS", "no", [false]],
    ["FLAGS", "[true,false]", [true, false]],
    ["ANSWER", "yes", "yes"],
    ["ANSWER", "no", false],
    ["LEVEL", "debug ", "debug"],
    ["PREFIX", "yes", "yes"],
    ["PREFIX", ' ["a"] ', ' ["a"] '],
  ])("%s=%j", (name, text, value) => {
    expect(read(schema, { [name]: text })[name]).toEqual(value);
  });

  test("a blank variable is not blamed beside a bad one", async () => {
    expect(await linesOf(schema, { CDN: "", IDS: '[1,"x"]' })).toEqual([
      expect.stringMatching(/^IDS\[1\] is not valid/),
    ]);
  });
});

describe("a blank variable", () => {
  const Link = v.pipe(
    v.string(),
    v.transform((text) => new URL(text).host),
  );

  test("that is required is reported as not set", async () => {
    const schema = z.object({ A: z.url(), B: z.coerce.number(), C: z.string() });
    expect(await linesOf(schema, { A: "", B: "", C: "" })).toEqual([
      "A is not set.",
      expect.stringMatching(/^B is not set/),
    ]);
  });

  test("is found though the transform that refuses it only throws", () => {
    const schema = v.object({
      A: v.optional(Link),
      B: v.optional(Link),
      C: v.optional(v.string(), "c"),
      D: v.string(),
    });
    expect(read(schema, { A: "", B: "", C: "", D: "" })).toEqual({ C: "", D: "" });
  });

  test("is found in a union of objects, and by an async check", async () => {
    const Mail = v.optional(v.pipe(v.string(), v.email()));
    const either = v.union([v.object({ A: v.number(), FROM: Mail }), v.object({ B: v.number(), FROM: Mail })]);
    expect(read(either, { B: "1", FROM: "" })).toEqual({ B: 1 });
    const slow = z.object({
      A: z
        .string()
        .refine(async (text) => !!text)
        .optional(),
    });
    expect(await new Container().resolveAsync(config(slow, { source: { A: "" } }))).toEqual({});
  });
});

test("a list that is nearly JSON is warned of, without its value", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  expect(read(v.object({ NEARLY: v.array(v.string()) }), { NEARLY: "['q1','q2']" }).NEARLY).toHaveLength(2);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/^(?!.*q1).*NEARLY looks like a JSON list/)]]);
  warn.mockRestore();
});

test.each([
  ["new RangeError('hunter2')", "RangeError"],
  ["({ name: 'hunter2' })", "object"],
])("%s, thrown from another realm, is named %s", async (code, name) => {
  const schema = v.object({
    A: v.pipe(
      v.string(),
      v.transform(() => runInNewContext(`throw ${code}`)),
    ),
  });
  expect(await linesOf(schema, { A: "x1" })).toEqual([`The environment is not valid: A check threw ${name}`]);
});

describe("a message of the author's", () => {
  const refusing = (message) =>
    v.object({
      A: v.pipe(
        v.string(),
        v.check(
          () => false,
          ({ input }) => message(input),
        ),
      ),
      B: v.string(),
    });
  const B = "another-secret";

  test.each([
    ["is kept", () => "Run make keys", "hunter2", "A is not valid: Run make keys"],
    ["though a word of it begins like the value", () => "Use production", "prod", "A is not valid: Use production"],
    ["is left out if it has the value", (input) => `${input} is weak`, "x+y", "A is not valid."],
    ["or the value in another form", (input) => `${JSON.stringify(input.toUpperCase())}?`, "a\\b", "A is not valid."],
    ["or an item", (input) => `No ${input.split(",")[1]}`, "one, two", "A is not valid."],
    ["or a stretch", (input) => `No ${input.slice(3, 15)}`, "postgres://ann:pw@db", "A is not valid."],
    ["or another variable's", () => `Differs from ${B}`, "x", "A is not valid."],
  ])("%s", async (_, message, A, line) => {
    expect(await linesOf(refusing(message), { A, B })).toEqual([line]);
  });

  test("may be about several variables, or about one that is not set", async () => {
    const base = z.object({ A: z.string(), B: z.string().optional() });
    expect(
      await linesOf(
        base.refine(() => false, "Set both"),
        { A: "1" },
      ),
    ).toEqual(["The environment is not valid: Set both"]);
    expect(
      await linesOf(
        base.refine(() => false, { error: ({ input }) => `Not ${input.A}` }),
        { A: "1" },
      ),
    ).toEqual(["The environment is not valid."]);
    expect(
      await linesOf(
        base.refine(() => false, { error: "A needs it", path: ["B"] }),
        { A: "1" },
      ),
    ).toEqual(["B is not set: A needs it"]);
  });

  test.each([
    v.object({ A: v.pipe(v.string(), v.transform(JSON.parse)) }),
    z.object({ A: z.string().transform((text) => JSON.parse(text)) }),
  ])("what a transform throws is only named", async (schema) => {
    const error = await failureOf(schema, { A: "hunter2" });
    expect(error).toMatchObject({ code: "INVALID_CONFIG", message: expect.stringContaining("threw SyntaxError") });
    expect(inspect(error)).not.toContain("hunter2");
  });
});

test("a word that stands in for a list is left whole, and an open schema sees every variable", () => {
  const Origins = v.object({ ORIGINS: v.union([v.literal("*"), v.array(v.string())]) });
  expect(["*", "a", "a,b"].map((ORIGINS) => read(Origins, { ORIGINS }).ORIGINS)).toEqual(["*", ["a"], ["a", "b"]]);
  expect(read(v.record(v.string(), v.number()), { A: "1", B: "2" })).toEqual({ A: 1, B: 2 });
});

test.each([ark2, ark3])("arktype keeps a binding of any type, and what a morph makes of one", (type) => {
  const [DB, OTHER] = [new Database(), new Database()];
  const schema = type({
    N: "number = 1",
    A: "unknown",
    B: "object",
    C: type.instanceOf(Database).pipe(() => OTHER),
    D: { n: "number = 2" },
  });
  const { A, B, C, D } = read(schema, { A: DB, B: DB, C: DB, D: {} });
  expect([A === DB, B === DB, C === OTHER, D]).toEqual([true, true, true, { n: 2 }]);
});

test("text that a coercing schema would take for something else is refused", async () => {
  expect(await linesOf(z.object({ ON: z.coerce.boolean() }), { ON: "maybe" })).toEqual([
    "ON is not valid: Expected true or false",
  ]);
});

describe("the source", () => {
  const Port = v.object({ DI_HTTP_PORT: v.number() });

  test("is the process's environment, as it is at start", async () => {
    const { call } = serve({ controllers: [showing(config(Port))] });
    vi.stubEnv("DI_HTTP_PORT", "1");
    expect((await call("/")).body).toEqual({ DI_HTTP_PORT: 1 });
    vi.stubEnv("DI_HTTP_PORT", "2");
    expect((await call("/")).body).toEqual({ DI_HTTP_PORT: 1 });
  });

  test("is only what a test has given, with nothing of the process's", async () => {
    vi.stubEnv("DI_HTTP_PORT", "1");
    const controllers = [showing(config(v.object({ DI_HTTP_PORT: v.optional(v.number(), 80) })))];
    const given = testFetch(serve({ controllers }).app, { env: { OTHER: "" } });
    const registered = serve({ controllers }, new Container().registerValue(WORKER_ENV, { OTHER: "" }));
    const answers = [await (await given("/")).json(), (await registered.call("/")).body];
    expect(answers).toEqual([{ DI_HTTP_PORT: 80 }, { DI_HTTP_PORT: 80 }]);
  });

  test("is a Worker's env where there is one, for each container its own", async () => {
    vi.stubEnv("DI_HTTP_PORT", "1");
    const controllers = [showing(config(Port))];
    const given = testFetch(serve({ controllers }).app, { env: { DI_HTTP_PORT: "2" } });
    const registered = serve({ controllers }, new Container().registerValue(WORKER_ENV, { DI_HTTP_PORT: "3" }));
    expect([await (await given("/")).json(), (await registered.call("/")).body]).toEqual([
      { DI_HTTP_PORT: 2 },
      { DI_HTTP_PORT: 3 },
    ]);
  });

  describe.each([
    ["Hono", { incoming: {}, outgoing: {} }],
    ["Next.js", { params: Promise.resolve({}) }],
    ["a framework with nothing to tell", {}],
  ])("is the process's when %s gives fetch a second argument", (_, second) => {
    test.each([
      ["named variables", Port, 1],
      ["every variable", v.record(v.string(), v.string()), "1"],
    ])("for a schema of %s", async (_, schema, value) => {
      vi.stubEnv("DI_HTTP_PORT", "1");
      const { fetch } = toWorker(serve({ controllers: [showing(config(schema))] }).app);
      expect((await (await fetch(new Request("http://localhost/"), second)).json()).DI_HTTP_PORT).toBe(value);
    });
  });

  test("is the process's for each variable that the second argument does not name", async () => {
    for (const name of ["A", "B", "C"]) vi.stubEnv(name, "1");
    const answerOf = async (schema, env) => {
      const { fetch } = toWorker(serve({ controllers: [showing(config(schema))] }).app);
      return (await fetch(new Request("http://localhost/"), env)).json();
    };
    const named = v.object({ A: v.number(), B: v.number(), C: v.optional(v.number()) });
    expect(await answerOf(named, { A: "2", C: undefined })).toEqual({ A: 2, B: 1 });
    expect(await answerOf(v.record(v.string(), v.number()), { A: "2" })).toEqual({ A: 2 });
  });

  test("may be an async function that injects, and is called once; the schema may be async too", async () => {
    const VAULT = token("VAULT", { factory: async () => ({ A: "7" }) });
    const schema = v.objectAsync({
      A: v.pipeAsync(
        v.number(),
        v.checkAsync(async (n) => n > 0),
      ),
    });
    const made = vi.fn((values) => values);
    const { call } = serve({ controllers: [showing(config(schema, { source: async () => made(inject(VAULT)) }))] });
    expect([(await call("/")).body, made.mock.calls.length]).toEqual([{ A: 7 }, 1]);
  });

  test("that fails stops the app with its own error", async () => {
    const failure = new Error("sealed");
    const { app } = serve({ controllers: [showing(config(Port, { source: () => Promise.reject(failure) }))] });
    await expect(app.start()).rejects.toBe(failure);
  });

  test.each([
    [() => config(undefined), "config needs a Standard Schema"],
    [() => config(Port, { from: {} }), "from"],
    [() => config(Port, { source: ".env" }), "source must be an object"],
    [() => config(Port, { source: (name) => name }), "a function of no arguments"],
    [() => read(Port, () => undefined), "source must give an object"],
  ])("mistake %# is refused", (make, message) => {
    expect(make).toThrow(message);
  });
});

describe("at start", () => {
  const needing = (...names) =>
    config(v.object(Object.fromEntries(names.map((name) => [name, v.number()]))), { source: { B: "x" } });

  test("the bad variables of every config come with the other faults, and nothing else is built", async () => {
    const connect = vi.fn();
    const controllers = [showing(token("DB", { factory: connect }), needing("A", "B"), needing("A", "C"))];
    const alone = await serve({ controllers })
      .app.start()
      .catch((error) => error);
    expect(alone).toBeInstanceOf(StartupError);
    expect(alone.message).toBe(
      "The app cannot start:\n- A is not set.\n- B is not valid: Invalid type: Expected number\n- C is not set.",
    );
    expect(alone.problems[0]).toEqual({ kind: "config", path: ["A"], message: "A is not set." });
    expect(connect).not.toHaveBeenCalled();

    const routes = [route({ method: "PUT", roles: ["a"], handler() {} })];
    const { problems } = await serve({ controllers: [showing(token("GONE"), needing("A"))], routes })
      .app.start()
      .catch((error) => error);
    expect(problems.map(({ kind }) => kind)).toEqual(["route", "missing", "config"]);
  });

  test("a config that the app does not reach, or that a test has replaced, is not read", async () => {
    const [Replaced] = [needing("A"), needing("C")];
    const { call } = serve({ controllers: [showing(Replaced)] }, new Container().registerValue(Replaced, { A: 1 }));
    expect((await call("/")).body).toEqual({ A: 1 });
  });

  test.each([
    ["a function", (Env) => () => inject(Env).SECRET],
    ["a token", (Env) => token("SECRET", { deps: [Env], factory: (env) => env.SECRET })],
  ])("it feeds an authenticator through %s", async (_, pick) => {
    const routes = [route({ method: "GET", handler: () => "in" })];
    const using = (values) => {
      const Env = config(v.object({ SECRET: v.string() }), { source: async () => values });
      return serve({ routes, auth: [bearerJwt({ secret: pick(Env) }), apiKey({ keys: pick(Env) })] });
    };
    for (const headers of [{ authorization: `Bearer ${await sign({})}` }, { "x-api-key": secret }])
      expect((await using({ SECRET: secret }).call("/", { headers })).body).toBe("in");
    await expect(using({}).app.start()).rejects.toThrow("SECRET is not set.");
  });
});

describe.each([
  [undefined, 404, 404],
  ["true", 200, 401],
])("a route that depends on a setting, with DEBUG_ROUTES=%s", (value, listed, switched) => {
  const Switches = config(v.object({ DEBUG_ROUTES: v.optional(v.boolean(), false) }));
  @Controller("/debug")
  class Debug {
    @GET("/time") time() {
      return 1;
    }
  }

  test("by the list of controllers", async () => {
    vi.stubEnv("DEBUG_ROUTES", value);
    const { DEBUG_ROUTES } = new Container().resolve(Switches);
    expect((await serve({ controllers: DEBUG_ROUTES ? [Debug] : [] }).call("/debug/time")).status).toBe(listed);
  });

  test("by app middleware, which comes before authentication", async () => {
    @Injectable([Switches])
    class DebugSwitch {
      constructor(private switches) {}
      handle(_, next) {
        if (!this.switches.DEBUG_ROUTES) throw new ResponseStatusError(404);
        return next();
      }
    }
    const { app } = serve({ controllers: [Debug], auth: [], middleware: [{ path: "/debug", use: DebugSwitch }] });
    expect((await testFetch(app, { env: { DEBUG_ROUTES: value } })("/debug/time")).status).toBe(switched);
  });
});
