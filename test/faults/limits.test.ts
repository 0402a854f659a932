import { gzipSync } from "node:zlib";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { dial, eventually, head } from "../support/wire.js";
import { run, type Program } from "./program.js";

const MiB = 1 << 20;
const JSON_TYPE = { "content-type": "application/json" };
const GZIP = { ...JSON_TYPE, "content-encoding": "gzip" };
const FORM = { "content-type": "application/x-www-form-urlencoded" };
const MULTIPART = { "content-type": "multipart/form-data; boundary=b" };

/** A gigabyte of spaces in under a megabyte: gzip members may follow one another. */
const bomb = () => Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(MiB - 99_999, " "))));
const many = (item: string, bytes: number) => `[${`${item},`.repeat(bytes / (item.length + 1))}${item}]`;
const part = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n\r\n';

let program: Program;
beforeAll(async () => void (program = await run("limited.mjs", [], ["--max-old-space-size=64", "--no-deprecation"])));
afterEach(async () => expect(await (await fetch(`http://127.0.0.1:${program.port}`)).json()).toBe("ok"));
afterAll(async () => {
  program.child.kill("SIGKILL");
  expect((await program.ended).stderr).toBe("");
});

/** Sends chunks until the server hangs up, at a pace that bounds the load. */
function sendForEver(port: number, path: string) {
  const wire = dial(port, head(`POST ${path}`, "Content-Type: application/json", "Transfer-Encoding: chunked"));
  const chunk = `10000\r\n${" ".repeat(0x10000)}\r\n`;
  const sending = setInterval(() => wire.socket.writableLength || wire.socket.write(chunk), 5);
  void wire.closed.then(() => clearInterval(sending));
  return wire;
}

describe.each(["listen", "fetch"])("in a heap of 64 MB, %s", (host) => {
  const port = () => (host === "listen" ? program.port : program.ports[0]!);
  const ask = (path: string, init?: RequestInit) => fetch(`http://127.0.0.1:${port()}${path}`, init);

  test.each<[string, string, Record<string, string>, () => string | Buffer, number, string]>([
    ["a gzip bomb", "/json", GZIP, bomb, 413, "limit of 1048576 bytes"],
    ["a body of 8 MB", "/json", JSON_TYPE, () => Buffer.alloc(8 * MiB, " "), 413, "limit of 1048576 bytes"],
    ["500,000 levels", "/tree", JSON_TYPE, () => "[".repeat(5e5) + "]".repeat(5e5), 400, "limit of 128 levels"],
    ["500,000 form keys", "/form", FORM, () => "a&".repeat(5e5), 400, "limit of 1000"],
    ["50,000 parts", "/multipart", MULTIPART, () => `${part.repeat(5e4)}--b--`, 413, "limit of 100"],
    ["a part that is all header", "/multipart", MULTIPART, () => `--b\r\n${"a".repeat(2e6)}\r\n--b--`, 400, "16384"],
    ["a million issues from valibot", "/valibot", JSON_TYPE, () => many("{}", 1e6), 400, "0.a"],
    ["a million issues from zod", "/zod", JSON_TYPE, () => many("{}", 1e6), 400, "0.a"],
    ["issues under a long key", "/lists", JSON_TYPE, () => `{"${"k".repeat(5e5)}":${many("0", 5e5)}}`, 400, "kkk"],
  ])("refuses %s", async (_, path, headers, body, status, words) => {
    const response = await ask(path, { method: "POST", headers, body: body() });
    const text = await response.text();
    expect(text.length).toBeLessThan(250_000);
    expect(JSON.parse(text)).toMatchObject({ status, detail: expect.stringContaining(words) });
  });

  test("refuses 7,000 query keys", async () => {
    const problem = await (await ask(`/?${"a&".repeat(7000)}`)).json();
    expect(problem).toMatchObject({ status: 400, detail: expect.stringContaining("limit of 1000") });
  });

  test("gives up on a long path that nearly fits four wildcards", async () => {
    expect((await ask(`/wild${"/x".repeat(7000)}`)).status).toBe(404);
  });

  test("refuses a declared length before any of the body is sent", async () => {
    const wire = dial(port(), head("POST /json", "Content-Type: application/json", "Content-Length: 1000000000000"));
    await eventually(() => expect(wire.text()).toMatch(/^HTTP\/1.1 413/));
  });

  test("refuses an endless body", async () => {
    const wire = sendForEver(port(), "/json");
    await eventually(() => expect(wire.text()).toMatch(/^HTTP\/1.1 413.*limit of 1048576 bytes/s));
  });
});

describe("in a heap of 64 MB, listen", () => {
  test("hangs up on an endless body, whatever status it was refused with", async () => {
    const answers = await Promise.all(["/json", "/remapped"].map((path) => sendForEver(program.port, path).closed));
    expect(answers.map((answer) => answer.slice(9, 12))).toEqual(["413", "422"]);
  });

  test("reads half a million chunks of one byte", async () => {
    const headers = ["Content-Type: application/octet-stream", "Transfer-Encoding: chunked", "Connection: close"];
    const wire = dial(program.port, `${head("POST /bytes", ...headers)}${"1\r\na\r\n".repeat(5e5)}0\r\n\r\n`);
    expect(await wire.closed).toMatch(/200 OK.*\r\n500000$/s);
  });

  const doubling = Object.fromEntries(Array.from({ length: 40 }, (_, at) => [at, [`${at + 1}.0`, `${at + 1}.1`]]));
  test.each([
    ["a cycle", [null], [["0"]]],
    ["a trillion arrays", [[], ...Array(40).fill([null, null])], doubling],
  ])("refuses superjson whose references make %s", async (_, json, referentialEqualities) => {
    const body = JSON.stringify({ json, meta: { referentialEqualities, v: 1 } });
    const response = await fetch(`http://127.0.0.1:${program.ports[1]}`, { method: "POST", headers: JSON_TYPE, body });
    expect([400, 413]).toContain(response.status);
  });

  test.each(["http://[", "http://a:b:c/", "http://xn--/", "http://%/", "*", "//", "/#?%ff"])(
    "answers the target %s",
    async (target) => {
      const answer = await dial(program.port, head(`DELETE ${target}`, "Connection: close")).closed;
      expect(answer).toMatch(/^HTTP\/1.1 4/);
    },
  );
});
