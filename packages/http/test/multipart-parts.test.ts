import { Controller, POST, RequestBody, RequestStream, route } from "@di-http/http";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { serve } from "./serve.js";

const MULTIPART = "multipart/form-data; boundary=b";
const named = (name) => `Content-Disposition: form-data; name="${name}"`;
const bodyOf = (...parts) => `${parts.map((part) => `--b\r\n${part}\r\n`).join("")}--b--\r\n`;

@Controller()
class Uploads {
  @POST("/whole")
  @RequestBody(v.record(v.string(), v.union([v.string(), v.file()])), { type: "multipart" })
  whole({ body }) {
    const describePart = async ([name, part]) =>
      typeof part === "string" ? [name, part] : [name, await part.text(), part.name, part.type];
    return Promise.all(Object.entries(body).map(describePart));
  }

  @POST("/streamed")
  @RequestStream({ type: "multipart" })
  async streamed({ body }) {
    const parts = [];
    for await (const { name, filename, type, stream } of body)
      parts.push([name, await new Response(stream).text(), ...(filename ? [filename, type] : [])]);
    return parts;
  }
}

describe.each([
  ["whole", "/whole", (text) => text],
  ["streamed", "/streamed", (text) => text],
  [
    "streamed a byte at a time",
    "/streamed",
    (text) => ReadableStream.from(Array.from(Buffer.from(text), (byte) => Uint8Array.of(byte))),
  ],
])("a body that is %s", (_, path, chunked) => {
  const { call } = serve({ controllers: [Uploads] });
  const send = (...parts) =>
    call(path, {
      method: "POST",
      headers: { "content-type": MULTIPART },
      body: chunked(bodyOf(...parts)),
      duplex: "half",
    });

  test("may have parts with no body", async () => {
    const { body } = await send(
      `${named("a")}\r\n`,
      `${named("b")}\r\n\r\n1`,
      `${named("c")}; filename="c"\r\nContent-Type: image/png\r\n`,
    );
    expect(body).toEqual([
      ["a", ""],
      ["b", "1"],
      ["c", "", "c", "image/png"],
    ]);
  });

  test("may have folded headers", async () => {
    const head =
      'Content-Disposition: form-data;\r\n name="a";\r\n\tfilename="my\r\n file"\r\nContent-Type:\r\n image/png';
    expect((await send(`${head}\r\n\r\n1\r\n 2`)).body).toEqual([["a", "1\r\n 2", "my file", "image/png"]]);
  });

  test("is refused if a value follows its headers with no blank line", async () => {
    for (const end of ["", "\r\n"]) expect((await send(`${named("a")}\r\nvalue${end}`)).status).toBe(400);
  });
});

function sender(body, limits, type = "multipart") {
  const { post } = serve({
    limits,
    routes: [route({ method: "POST", body, type, handler: (request) => request.body })],
  });
  return (text) => post("/", text, type === "form" ? "application/x-www-form-urlencoded" : MULTIPART);
}

describe("JSON in a part", () => {
  const send = sender(v.record(v.string(), v.array(v.any())), { body: 100 });
  const part = (name, json) => `${named(name)}\r\nContent-Type: application/json\r\n\r\n${json}`;
  const plain = (name, text) => `${named(name)}\r\n\r\n${text}`;
  const text = (length, letter = "x") => `["${letter.repeat(length)}"]`;

  test("has the limit of a body, in bytes", async () => {
    expect(
      (await send(bodyOf(plain("a:json", text(96)), plain("b:json", text(96)), plain("c", "x".repeat(500))))).status,
    ).toBe(200);
    for (const json of [text(97), text(49, "é")])
      expect((await send(bodyOf(plain("a:json", json)))).body).toMatchObject({ status: 413 });
    const rows = sender(v.object({ a: v.array(v.object({})) }), { body: 100 });
    for (const spell of [part, plain]) expect((await rows(bodyOf(spell("a", text(97))))).status).toBe(413);
  });

  test("is counted over all the parts of one request", async () => {
    const parts = ["a", "b", "c"].map((name) => plain(`${name}:json`, JSON.stringify(Array(45).fill(1))));
    expect((await send(bodyOf(...parts))).status).toBe(413);
    expect((await send(bodyOf(...parts.slice(1)))).status).toBe(200);
  });

  test.each([
    ["a", ["a"]],
    ["5", ["5"]],
    ['"a"', ["a"]],
    ['["a"]', ["a"]],
  ])("may be one item of a list: %s", async (json, tags) => {
    expect((await sender(v.object({ tags: v.array(v.string()) }))(bodyOf(part("tags", json)))).body).toEqual({ tags });
  });
});

test("any number of blanks may follow a boundary", async () => {
  const { body } = await sender(v.object({ a: v.string() }))(
    `--b${" ".repeat(1000)}\r\n${named("a")}\r\n\r\n1\r\n--b--`,
  );
  expect(body).toEqual({ a: "1" });
});

test.each(["nonsense", "iso-2022-jp"])(
  "a _charset_ of %s, which the text is not in, is a field like any other",
  async (charset) => {
    const schema = v.object({ a: v.string() });
    const parts = bodyOf(`${named("_charset_")}\r\n\r\n${charset}`, `${named("a")}\r\n\r\né`);
    expect((await sender(schema)(parts)).body).toEqual({ a: "é" });
    expect((await sender(schema, {}, "form")(`_charset_=${charset}&a=%C3%A9`)).body).toEqual({ a: "é" });
  },
);
