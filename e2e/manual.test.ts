// The manual's pages on other stacks, run as they are printed.
import { spawn } from "node:child_process";
import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { Miniflare } from "miniflare";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratch } from "../test/support/compile.js";
import { connect } from "../test/support/socket.js";
import { bundle } from "./support/bundle.js";

/** A project of the named blocks of a page, and further files. Gives the way to a file's path. */
function projectOf(page, files = {}) {
  const dir = scratch();
  symlinkSync(join(import.meta.dirname, "node_modules"), join(dir, "node_modules"), "junction");
  const text = readFileSync(new URL(`../docs/${page}`, import.meta.url), "utf8");
  for (const [, code, name] of text.matchAll(/^```ts\n(\/\/ ([\w.]+)\n.*?)^```/gms))
    writeFileSync(join(dir, name), code);
  for (const [name, code] of Object.entries(files)) writeFileSync(join(dir, name), code);
  return (name) => join(dir, name);
}

/** Runs a server that prints its address, until the test ends. */
async function started(node, file) {
  const child = spawn(node, [file]);
  onTestFinished(() => void child.kill());
  let printed = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (printed += chunk));
  const prints = (pattern) => vi.waitFor(() => (expect(printed).toMatch(pattern), pattern.exec(printed)[0]), 30_000);
  return { url: await prints(/http:\/\/127\.0\.0\.1:\d+(?=\s)/), prints };
}

const post = (url, body) => fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body });

const MAINS = {
  Hono: `import { serve } from "@hono/node-server"; import { hono } from "./hono.js";
    serve({ fetch: hono.fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) => console.log("http://127.0.0.1:" + port));`,
  Fastify: `import { fastify } from "./fastify.js"; console.log(await fastify.listen({ host: "127.0.0.1", port: 0 }));`,
};

/** Beside the page's own route, what a host might get wrong. */
const MORE = `import { contextOf, mount, route, ResponseEntity, sse } from "@di-http/http";
  const routes = [
    mount("/echo", ({ body }) => new Response(body, { headers: [["set-cookie", "a=1"], ["set-cookie", "b=2"]] })),
    route({ method: "GET", path: "/events", handler: () => sse((async function* () {
      try { for (;;) yield await new Promise((resolve) => setTimeout(resolve, 5, { data: "tick" })); }
      finally { console.log("stream closed"); }
    })()) }),
    route({ method: "GET", path: "/waiting", handler: (request) => new Promise(() => {
      contextOf(request).signal.addEventListener("abort", () => console.log("client left"));
      console.log("waiting");
    }) }),
  ];`;

test.each(Object.entries(MAINS))("%s hosts an app", async (_, main) => {
  const path = projectOf("hosts/other-hosts.md", { "main.ts": main });
  writeFileSync(path("app.ts"), MORE + readFileSync(path("app.ts"), "utf8").replace("createApp({", "$& routes,"));
  const options = { bundle: true, packages: "external", format: "esm", target: "es2022" } as const;
  await build({ ...options, entryPoints: [path("main.ts")], outfile: path("main.js") });
  const { url, prints } = await started(process.execPath, path("main.js"));

  expect(await (await fetch(url)).text()).toBe("Hello");
  expect(await (await post(`${url}/api/notes/a%20b?tag=c`, "[1]")).json()).toEqual({ id: "a b", tag: "c", body: [1] });
  for (const [answer, status] of [
    [await post(`${url}/api/notes/1`, "{"), 400],
    [await fetch(`${url}/api/notes/1`), 405],
    [await fetch(`${url}/api/absent`), 404],
  ])
    expect([answer.status, answer.headers.get("content-type")]).toEqual([status, "application/problem+json"]);
  expect((await fetch(`${url}/api/notes/1`, { method: "POST" })).status).toBe(200);

  const body = new Uint8Array(300_000).fill(255);
  const echo = await fetch(`${url}/api/echo`, { method: "PUT", body });
  expect([echo.headers.getSetCookie(), Buffer.from(await echo.arrayBuffer()).equals(body)]).toEqual([
    ["a=1", "b=2"],
    true,
  ]);

  for await (const chunk of (await fetch(`${url}/api/events`)).body) if (Buffer.from(chunk).includes("tick")) break;
  await prints(/stream closed/);
  const leaving = new AbortController();
  fetch(`${url}/api/waiting`, { signal: leaving.signal }).catch(() => {});
  await prints(/waiting/);
  leaving.abort();
  await prints(/client left/);
});

test("the chat runs in Durable Objects", async () => {
  const miniflare = new Miniflare({
    modules: [
      {
        type: "ESModule",
        path: "worker.js",
        contents: await bundle(projectOf("hosts/durable-objects.md")("worker.ts")),
      },
    ],
    durableObjects: { ROOM: { className: "Room", useSQLite: true } },
    compatibilityDate: "2026-04-01",
    host: "127.0.0.1",
    port: 0,
    cf: false,
  });
  onTestFinished(() => miniflare.dispose());
  const { origin } = await miniflare.ready;
  const [cats, dogs] = [await connect(`${origin}/rooms/cats`), await connect(`${origin}/rooms/dogs`)];
  cats.ws.send("meow");
  expect(await cats.next()).toBe("meow");
  const rooms = await miniflare.getDurableObjectNamespace("ROOM");
  await rooms.get(rooms.idFromName("/rooms/dogs")).announce("walk");
  expect(await dogs.next()).toBe("walk");
});

const node24 = join(import.meta.dirname, "node_modules/node24/bin/node");
const stripping = process.features.typescript ? process.execPath : existsSync(node24) && node24;

test.skipIf(!stripping)("a contract and a job run on a Node that strips types", async () => {
  const path = projectOf("spellings/no-decorators.md", {
    "main.ts": `import { listen } from "@di-http/express"; import { app } from "./app.ts";
      console.log((await listen(app, { host: "127.0.0.1", port: 0 })).url);`,
  });
  const { url, prints } = await started(stripping, path("main.ts"));
  expect((await post(`${url}/signups`, "{}")).status).toBe(400);
  expect((await post(`${url}/signups`, '{"email":"a@example.com"}')).status).toBe(202);
  await prints(/Welcome, a@example\.com/);
});
