import { download, ResponseEntity, route, sse } from "@di-http/http";
import { expect, onTestFinished, test, vi } from "vitest";
import { compile, run } from "../../../test/support/compile.js";
import { serve } from "./serve.js";

const cookie = (name, options, value = "1") =>
  String(ResponseEntity.ok().cookie(name, value, options).getHeader("set-cookie"));

test.each([
  ["a", { sameSite: "none" }, "Path=/; Secure; SameSite=None"],
  ["a", { partitioned: true }, "Path=/; Secure; Partitioned"],
  ["__Host-a", {}, "Path=/; Secure"],
  ["__secure-a", { path: "/b" }, "Path=/b; Secure"],
  ["__Host-Http-a", {}, "Path=/; HttpOnly; Secure"],
  ["a", { maxAge: Infinity }, "Max-Age=34560000; Path=/"],
  ["a", { maxAge: 1e21 }, "Max-Age=34560000; Path=/"],
  ["a", { maxAge: 1.5 }, "Max-Age=1; Path=/"],
])("the cookie %s with %o is written so that browsers keep it", (name, options, attributes) => {
  expect(cookie(name, options)).toBe(`${name}=1; ${attributes}`);
});

function watchWarnings() {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return warn.mock.calls;
}

test.each([
  ["a", { sameSite: "None", secure: false }, "Path=/; SameSite=None", "must be secure"],
  ["__Http-a", { httpOnly: false }, "Path=/; Secure", "must be httpOnly"],
  ["__Host-a", { path: "/b" }, "Path=/b; Secure", "must have no domain and the path /"],
  ["__Host-b", { domain: "example.com" }, "Domain=example.com; Path=/; Secure", "must have no domain and the path /"],
  ["a", { domain: "localhost:3000" }, "Domain=localhost:3000; Path=/", "must have a bare host name"],
  ["a", { maxAge: NaN }, "Path=/", "has a maxAge or expires that is not valid"],
  ["b", { maxAge: "1h" }, "Path=/", "has a maxAge or expires that is not valid"],
  ["c", { expires: new Date("soon") }, "Path=/; Expires=Invalid Date", "has a maxAge or expires that is not valid"],
])("the cookie %s with %o is sent, with one warning", (name, options, attributes, fault) => {
  const warnings = watchWarnings();
  for (const value of ["1", "2"]) expect(cookie(name, options, value)).toBe(`${name}=${value}; ${attributes}`);
  expect(warnings).toEqual([[expect.stringContaining(`The cookie "${name}" ${fault}`)]]);
});

test("a cookie whose name and encoded value pass 4096 bytes is sent, with a warning", () => {
  const warnings = watchWarnings();
  const value = "x".repeat(4095);
  for (const name of ["a", "ab"]) expect(cookie(name, {}, value)).toBe(`${name}=${value}; Path=/`);
  expect(warnings).toEqual([[expect.stringContaining('"ab" must be at most 4096 bytes')]]);
});

test("a cookie that could be split is refused", () => {
  expect(() => cookie("a;b")).toThrow("cannot be sent");
  expect(() => cookie("a", { path: "/; Domain=evil.example" })).toThrow("cannot be sent");
});

test("options may have keys of their own, and only a near miss is warned of", async () => {
  const warnings = watchWarnings();
  const SESSION = { name: "sid", secret: "hunter2", httpOnly: true };
  expect(cookie(SESSION.name, SESSION)).toBe("sid=1; Path=/; HttpOnly");

  const row = { id: 7, name: "a.txt", bytes: new Uint8Array(1), type: "text/plain" };
  expect(download(row.bytes, row.name, row).getHeader("content-type")).toBe("text/plain");

  const feed = { topic: "news", keepAlive: 1000 };
  const handler = () => sse(ReadableStream.from([feed.topic]), feed);
  expect((await serve({ routes: [route({ method: "GET", handler })] }).call("/")).text).toBe("data: news\n\n");
  expect(warnings).toEqual([]);

  expect(cookie("a", { httponly: true })).toBe("a=1; Path=/");
  expect(warnings).toEqual([[expect.stringContaining('Did you mean "httpOnly"?')]]);
});

test("keep-alives fill each silence, and lose no event and no failure", async () => {
  const steps = [];
  const step = () => new Promise((resolve, reject) => steps.push({ resolve, reject }));
  async function* events() {
    for (;;) yield await step();
  }
  const { fetch, errors } = serve({
    routes: [route({ method: "GET", handler: () => sse(events(), { keepAlive: 1 }) })],
  });
  const reader = (await fetch("/")).body.getReader();
  const next = async () => Buffer.from((await reader.read()).value).toString();
  for (const data of ["a", "b"]) {
    expect([await next(), await next()]).toEqual([":\n\n", ":\n\n"]);
    steps.shift().resolve(data);
    expect(await next()).toBe(`data: ${data}\n\n`);
  }
  await next();
  steps.shift().reject(new Error("gone"));
  await expect(next()).rejects.toThrow("gone");
  expect(errors).toHaveLength(1);
});

test("an idle event stream keeps nothing for its keep-alives", async () => {
  const toolchain = { name: "esbuild", compiler: "esbuild", dialect: "standard" } as const;
  const file = await compile(new URL("fixtures/idle-events.ts", import.meta.url), toolchain);
  expect(Number(await run(file, ["--expose-gc"]))).toBeLessThan(30);
});

test.each([
  [{ event: null, id: null, retry: null }, ""],
  [{ id: 0, retry: 0 }, "id: 0\nretry: 0\n"],
  [{ retry: 1500.5 }, "retry: 1500\n"],
  ...[-1, NaN, Infinity, 1e21].map((retry) => [{ retry }, ""]),
])("an event with %o has only fields that a client can read", async (fields: object, lines: string) => {
  async function* events() {
    yield { ...fields, data: "a" };
  }
  const { call } = serve({ routes: [route({ method: "GET", handler: () => sse(events()) })] });
  expect((await call("/")).text).toBe(`${lines}data: a\n\n`);
});
