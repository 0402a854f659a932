import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { compile, deploy } from "../harness/build.mjs";
import { BENCH } from "../harness/paths.mjs";
import { reported, within } from "../harness/targets.mjs";

const checkContainer = (greeting) => assert.equal(greeting, "Hello, world");

async function checkWorker(worker) {
  const response = await worker.fetch(new Request("http://localhost/hello"));
  assert.deepEqual(await response.json(), { message: "Hello, world" });
}

const checkClient = (api) => assert.rejects(api.read({ params: { id: "" } }), /cannot be missing/);

async function checkSchemas(worker) {
  const headers = { "content-type": "application/json" };
  const post = (name) =>
    worker.fetch(new Request("http://localhost/hello", { method: "POST", headers, body: JSON.stringify({ name }) }));
  assert.deepEqual(await (await post("world")).json(), { message: "Hello, world" });
  assert.equal((await post("")).status, 400);
}

async function checkCaller(worker) {
  const due = new Date(0);
  const service = { fetch: async () => Response.json({ id: 1, title: "Water the plants", due }) };
  const response = await worker.fetch(new Request("http://localhost/"), { TODOS: service });
  assert.equal(await response.text(), "Water the plants, 1970");
}

/** Bundles an entry in size/, sees that the bundle works, and weighs it. */
const weigh =
  (entry, check, form = "worker", bundle = compile) =>
  async () => {
    const file = await bundle(join(BENCH, "size", `${entry}.ts`), `size-${entry}`, form);
    await check((await import(pathToFileURL(file).href)).default);
    return gzipSync(readFileSync(file), { level: 9 }).length / 1000;
  };

export default () => [
  {
    title: "Worker with a body and a response schema, minified and gzipped",
    unit: "kB",
    rounds: 1,
    subjects: {
      "di-http": weigh("worker-schemas", checkSchemas, "worker", deploy),
      "hono+needle-di": weigh("worker-schemas-hono", checkSchemas),
    },
    targets: [within("di-http", 42, "hono+needle-di")],
  },
  {
    title: "Worker that only calls an API, minified and gzipped",
    unit: "kB",
    rounds: 1,
    subjects: { "di-http": weigh("worker-client", checkCaller) },
    targets: [within("di-http", 8)],
  },
  {
    title: "Worker with no schema, minified and gzipped",
    unit: "kB",
    rounds: 1,
    subjects: {
      "di-http": weigh("worker", checkWorker, "worker", deploy),
      "hono+needle-di": weigh("worker-hono", checkWorker),
    },
    targets: [reported("di-http", "hono+needle-di")],
  },
  {
    title: "Container, minified and gzipped",
    unit: "kB",
    rounds: 1,
    subjects: {
      "di-http": weigh("container", checkContainer),
      "needle-di": weigh("container-needle-di", checkContainer),
    },
    targets: [reported("di-http", "needle-di")],
  },
  {
    title: "A contract and its client, minified and gzipped",
    unit: "kB",
    rounds: 1,
    subjects: { "di-http": weigh("client", checkClient, "browser") },
    targets: [within("di-http", 6)],
  },
];
