import { saveApp } from "../harness/build.mjs";
import { asFastAs, atMostTimes } from "../harness/targets.mjs";
import { checkTime } from "../harness/type-check.mjs";

const RESOURCES = 60;
const ENDPOINTS = [
  { name: "list", method: "GET", path: "/", parts: { query: "Page" }, response: "List", field: "total" },
  { name: "read", method: "GET", path: "/:id", parts: { params: "Id" }, response: "Row", field: "id" },
  { name: "create", method: "POST", path: "/", parts: { body: "New" }, response: "Row", field: "id" },
  { name: "update", method: "PUT", path: "/:id", parts: { params: "Id", body: "New" }, response: "Row", field: "id" },
  { name: "remove", method: "DELETE", path: "/:id", parts: { params: "Id" }, response: "Id", field: "id" },
];

const lines = (write) => ENDPOINTS.map(write).join("\n");
const list = (parts, write = (part) => part) =>
  Object.entries(parts)
    .map(([part, schema]) => write(part, schema))
    .join(", ");
const valueOf = (part, n) =>
  ({ params: "{ id: 1 }", query: "{ limit: 5 }", body: `{ name${n}: "a", tags: [], state: "a" }` })[part];

/** One resource's schemas, and a service that takes and gives their types, as any app has. No two are alike. */
function schemas(n) {
  const typeOf = (schema) => `v.InferOutput<typeof ${schema}${n}>`;
  const method = ({ name, parts, response }) =>
    `${name}(${list(parts, (part, schema) => `${part}: ${typeOf(schema)}`)}): Promise<${typeOf(response)}>;`;
  return `
    const Id${n} = v.object({ id: v.pipe(v.number(), v.integer()), shard${n}: v.optional(v.string()) });
    const Page${n} = v.object({ limit: v.optional(v.number(), 20), by${n}: v.optional(v.string()) });
    const New${n} = v.object({ name${n}: v.pipe(v.string(), v.minLength(1)), tags: v.array(v.string()), state: v.picklist(["a", "b"]) });
    const Row${n} = v.object({ id: v.number(), name${n}: v.string(), tags: v.array(v.string()), at: v.date() });
    const List${n} = v.object({ rows: v.array(Row${n}), total: v.number() });
    declare const service${n}: { ${lines(method)} };`;
}

function ours(n) {
  const endpoint = ({ name, method, path, parts, response }) =>
    `${name}: { method: "${method}", path: "${path}", ${list({ ...parts, response }, (part, schema) => `${part}: ${schema}${n}`)} },`;
  const handler = ({ name, parts }) =>
    `${name}({ ${list(parts)} }: Requests<typeof Api${n}>["${name}"]) { return service${n}.${name}(${list(parts)}); }`;
  const call = ({ name, parts, field }) =>
    `(await api${n}.${name}({ ${list(parts, (part) => `${part}: ${valueOf(part, n)}`)} })).data?.${field};`;
  return `
    const Api${n} = contract("/r${n}", { ${lines(endpoint)} });
    @Controller({ contract: Api${n} })
    export class Controller${n} { ${lines(handler)} }
    const api${n} = createClient(Api${n}, { baseUrl: "/" });
    ${lines(call)}`;
}

function hono(n) {
  const target = { params: "param", query: "query", body: "json" };
  const route = ({ name, method, path, parts }) => {
    const validators = list(parts, (part, schema) => `sValidator("${target[part]}", ${schema}${n})`);
    const valid = list(parts, (part) => `c.req.valid("${target[part]}")`);
    return `.${method.toLowerCase()}("${path}", ${validators}, async (c) => c.json(await service${n}.${name}(${valid}), 200))`;
  };
  const call = ({ method, parts, field }) => {
    const sent = list(parts, (part) => `${target[part]}: ${part === "params" ? '{ id: "1" }' : valueOf(part, n)}`);
    const called = `api${n}${parts.params ? '[":id"]' : ".index"}.$${method.toLowerCase()}`;
    return `{ const response = await ${called}({ ${sent} }); if (response.ok) (await response.json()).${field}; }`;
  };
  return `
    const app${n} = new Hono()${lines(route)};
    const api${n} = hc<typeof app${n}>("/r${n}");
    ${lines(call)}`;
}

const SUBJECTS = {
  "di-http": {
    imports: `import { contract, createClient } from "@di-http/contract";
      import { Controller, type Requests } from "@di-http/http";`,
    resource: ours,
  },
  "schemas-alone": { imports: "", resource: () => "" },
  "hono-hc": {
    imports: `import { sValidator } from "@hono/standard-validator";
      import { Hono } from "hono";
      import { hc } from "hono/client";`,
    resource: hono,
  },
};

function check(name) {
  const { imports, resource } = SUBJECTS[name];
  const resources = Array.from({ length: RESOURCES }, (_, n) => schemas(n) + resource(n));
  const source = [`import * as v from "valibot";`, imports, ...resources].join("\n");
  return () => checkTime(saveApp(`projects/contract-${name}`, source));
}

export default () => [
  {
    title: `Type-checking ${RESOURCES * ENDPOINTS.length} endpoints, with controllers and a client`,
    unit: "ms",
    // A sample is one short run of the compiler, so it takes more of them.
    rounds: 21,
    subjects: Object.fromEntries(Object.keys(SUBJECTS).map((name) => [name, check(name)])),
    targets: [atMostTimes("di-http", "schemas-alone"), asFastAs("di-http", ["hono-hc"])],
  },
];
