import { gzipSync } from "node:zlib";
import { route, type Schema } from "@di-http/http";
import { type } from "arktype";
import fc from "fast-check";
import superjson from "superjson";
import * as v from "valibot";
import { afterEach, describe, expect, test } from "vitest";
import * as z from "zod";
import { anything, madeOf, serve, text } from "./setup.js";

const FORM = "application/x-www-form-urlencoded";
const MULTIPART = "multipart/form-data";
const handler = () => undefined;

const inherited = Object.getOwnPropertyNames(Object.prototype);
afterEach(() => expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(inherited));

/** Asserts that every request is taken or refused with a 4xx, and that the generator reaches both. */
async function neverBreaks<T>(input: fc.Arbitrary<T>, send: (value: T) => Promise<Response>): Promise<void> {
  const outcomes = new Set<boolean>();
  await fc.assert(
    fc.asyncProperty(input, async (value) => {
      const response = await send(value);
      outcomes.add(response.ok);
      expect([204, 400, 404, 413, 415]).toContain(response.status);
      if (!response.ok) expect(await response.json()).toMatchObject({ status: response.status });
    }),
  );
  expect(outcomes).toEqual(new Set([true, false]));
}

/** Sound bytes with up to three places cut out or overwritten. */
function damaged(sound: fc.Arbitrary<string | Uint8Array>): fc.Arbitrary<Buffer> {
  const cut = fc.tuple(fc.nat(), fc.nat(20), fc.oneof(fc.uint8Array({ maxLength: 3 }), text));
  return fc.tuple(sound, fc.array(cut, { maxLength: 3 })).map(([whole, cuts]) =>
    cuts.reduce((bytes, [place, length, insert]) => {
      const at = place % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, at), Buffer.from(insert), bytes.subarray(at + length)]);
    }, Buffer.from(whole)),
  );
}

const CHARSETS = [
  "utf-8",
  "UTF-16",
  "utf-16be",
  "latin1",
  "shift_jis",
  "gb18030",
  "iso-2022-jp",
  "utf-7",
  "replacement",
  '"',
  "",
];
const charset = fc.oneof(fc.constant(""), fc.constantFrom(...CHARSETS.map((name) => `; charset=${name}`)));
const ESCAPES = [
  ...Array.from('a/&=+;.%"'),
  "%2F",
  "%00",
  "%ff",
  "%C3",
  "%C3%A9",
  "%ED%A0%80",
  "%u1234",
  "__proto__",
  "[]",
];
const PART_HEADERS = [
  '; filename="a.txt"',
  "; filename*=UTF-8''",
  "%C3%A9",
  "%ff",
  '"',
  "\\",
  ";",
  "\r\n",
  '; name="__proto__"',
  "\r\nContent-Type: text/plain",
  "; charset=utf-16",
  "; charset=nope",
  "\r\nContent-Transfer-Encoding: base64",
];
const multipart = fc
  .array(fc.tuple(madeOf(PART_HEADERS, { maxLength: 3 }), text), { maxLength: 3 })
  .map((parts) =>
    parts.map(([more, value]) => `--b\r\nContent-Disposition: form-data; name="a"${more}\r\n\r\n${value}\r\n`),
  )
  .map((parts) => `${parts.join("")}--b--`);

test.each<[string, string, fc.Arbitrary<string | Uint8Array>]>([
  ["application/json", "", fc.json({ maxDepth: 3 })],
  ["text/plain", "", fc.oneof(text, fc.uint8Array())],
  [FORM, "", madeOf(ESCAPES)],
  [MULTIPART, "; boundary=b", multipart],
])("a damaged %s body, in any charset", (declared, parameters, sound) => {
  const fetch = serve([route({ method: "POST", body: anything, type: declared, handler })]);
  return neverBreaks(fc.tuple(damaged(sound), charset), ([body, more]) =>
    fetch("/", { method: "POST", body, headers: { "content-type": declared + parameters + more } }),
  );
});

test("damaged gzip", () => {
  const fetch = serve([route({ method: "POST", handler })]);
  const encoding = fc.constantFrom("gzip", "gzip", "GZIP", "x-gzip", "deflate", "br", "gzip, gzip");
  return neverBreaks(
    fc.tuple(damaged(fc.json({ maxDepth: 2 }).map((json) => gzipSync(json))), encoding),
    ([body, name]) =>
      fetch("/", { method: "POST", body, headers: { "content-type": "application/json", "content-encoding": name } }),
  );
});

test("any Content-Type", () => {
  const fetch = serve([route({ method: "POST", body: anything, type: MULTIPART, handler })]);
  const parameters = madeOf(
    ["; boundary=b", '; boundary="b"', "; boundary=", "; charset=", ...Array.from('"\\;= é/'), "__proto__"],
    { maxLength: 4 },
  );
  return neverBreaks(parameters, (more) =>
    fetch("/", { method: "POST", body: "--b--", headers: { "content-type": MULTIPART + more } }),
  );
});

test("any path, query and cookies", () => {
  const paths = ["/:id", "/a/:name.:ext", "/aa/*rest", /^\/(.)(?<tail>.*)=$/];
  const fetch = serve(paths.map((path) => route({ method: "GET", path, cookies: anything, handler })));
  const escapes = madeOf(ESCAPES, { maxLength: 5 });
  return neverBreaks(fc.tuple(escapes, escapes, escapes), ([path, query, cookie]) =>
    fetch(`/${path}?${query}`, { headers: { cookie } }),
  );
});

const SCHEMAS: [string, Schema][] = [
  [
    "valibot",
    v.partial(
      v.object({
        n: v.number(),
        b: v.boolean(),
        d: v.date(),
        i: v.bigint(),
        a: v.array(v.number()),
        o: v.record(v.string(), v.date()),
      }),
    ),
  ],
  [
    "zod",
    z
      .object({
        n: z.number(),
        b: z.boolean(),
        d: z.date(),
        i: z.bigint(),
        a: z.array(z.number()),
        o: z.record(z.string(), z.date()),
      })
      .partial(),
  ],
  [
    "arktype",
    type({ n: "number", b: "boolean", d: "Date", i: "bigint", a: "number[]", o: "Record<string, Date>" }).partial(),
  ],
];
const key = fc.constantFrom(...Array.from("nbdiao"), "__proto__", "constructor", "toString");
const scalar = madeOf(
  [...Array.from("01-+.e "), "999999999999", "true", "NaN", "0x", "2024-02-29", "2023-13-32", "T24:60", "Z"],
  {
    maxLength: 4,
  },
);

describe.each(SCHEMAS)("with a schema from %s", (_, schema) => {
  const fetch = serve([
    route({ method: "GET", query: schema, handler }),
    route({ method: "POST", body: schema, handler }),
  ]);
  const postJson = (body: string) => ({ method: "POST", body, headers: { "content-type": "application/json" } });
  const value = fc.letrec((tie) => ({
    any: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.jsonValue({ maxDepth: 1 }),
      fc.dictionary(key, tie("any"), { maxKeys: 3 }),
    ),
  })).any;

  test("any text to convert", () =>
    neverBreaks(fc.array(fc.tuple(key, scalar), { maxLength: 3 }), (pairs) =>
      fetch(`/?${String(new URLSearchParams(pairs))}`),
    ));

  test("any JSON to convert", () => neverBreaks(value, (body) => fetch("/", postJson(JSON.stringify(body)))));

  test("any annotations for superjson", () => {
    const fetch = serve([route({ method: "POST", body: schema, handler })], { serializer: superjson });
    const annotation = fc.constantFrom(
      "Date",
      "bigint",
      "number",
      "regexp",
      "set",
      "map",
      "undefined",
      "Error",
      "nope",
    );
    const envelope = fc.record({
      json: fc.dictionary(key, value, { maxKeys: 2 }),
      meta: fc.record(
        {
          values: fc.dictionary(key, fc.tuple(annotation), { maxKeys: 1 }),
          referentialEqualities: fc.tuple(fc.array(key, { maxLength: 1 })),
        },
        { requiredKeys: [] },
      ),
    });
    return neverBreaks(envelope, (body) => fetch("/", postJson(JSON.stringify(body))));
  });
});

test("a number that is accepted is the number that was written", async () => {
  const fetch = serve([route({ method: "GET", query: v.object({ n: v.number() }), handler: ({ query }) => query.n })]);
  await fc.assert(
    fc.asyncProperty(fc.oneof(scalar, fc.double().map(String), fc.bigInt().map(String)), async (written) => {
      const response = await fetch(`/?n=${encodeURIComponent(written)}`);
      if (response.status === 400) return;
      const number = (await response.json()) as number;
      expect(written).toMatch(/^[\d.e+-]+$/);
      expect(number).toBe(Number(written) + 0);
      if (/^\d+$/.test(written)) expect(BigInt(number)).toBe(BigInt(written));
    }),
  );
});
