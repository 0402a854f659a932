// Sends one validator the inputs that cost it most, and prints a line for each answer. Run it with a small heap.
import { gzipSync } from "node:zlib";
import { createApp, route } from "@di-http/http";
import { JsonPatch } from "@di-http/http/patch";
import { testFetch } from "@di-http/itty";

const LIBRARIES = {
  async valibot() {
    const v = await import("valibot");
    const Json = v.lazy(() => v.union([v.string(), v.number(), v.null(), v.array(Json), v.record(v.string(), Json)]));
    const node = (kind, next) => v.object({ next: v.optional(v.lazy(next)), kind: v.literal(kind) });
    const Chain = v.union([node("a", () => Chain), node("b", () => Chain)]);
    const endless = () => v.union([node("a", () => endless()), node("b", () => endless())]);
    const Both = v.intersect([node("b", () => Both), node("b", () => Both)]);
    const Tree = v.object({ name: v.string(), children: v.array(v.lazy(() => Tree)) });
    const Email = v.pipe(v.string(), v.minLength(3), v.email());
    const Row = v.object(fields(v.string()));
    return {
      Json,
      Chain,
      Both,
      Tree,
      Endless: endless(),
      Emails: v.array(Email),
      ByEmail: v.record(Email, v.string()),
      Rows: v.array(Row),
      Either: v.array(v.union([Row, v.object({})])),
      Caught: v.fallback(v.array(Row), []),
      Checked: v.pipe(v.array(v.string()), v.checkItems(Boolean)),
      Ids: v.array(v.pipe(v.number(), v.integer())),
      Later: v.arrayAsync(v.objectAsync(fields(v.string()))),
      Dated: v.object({ rows: v.array(v.object({ at: v.date() })) }),
    };
  },
  zod: async () => zodSchemas(await import("zod")),
  zod3: async () => zodSchemas(await import("zod/v3")),
  mini: async () => zodSchemas(await import("zod/mini")),
  arktype: async () => arktypeSchemas(await import("arktype")),
  arktype2: async () => arktypeSchemas(await import("arktype2")),
};

const fields = (schema) => Object.fromEntries(Array.from("abcdefghij", (key) => [key, schema]));

function zodSchemas(z) {
  const isMini = !z.string().min;
  const Json = z.lazy(() => z.union([z.string(), z.number(), z.null(), z.array(Json), z.record(z.string(), Json)]));
  const node = (kind, next) => z.object({ next: z.optional(z.lazy(next)), kind: z.literal(kind) });
  const Chain = z.union([node("a", () => Chain), node("b", () => Chain)]);
  const Both = z.intersection(
    node("b", () => Both),
    node("b", () => Both),
  );
  const Tree = z.object({ name: z.string(), children: z.array(z.lazy(() => Tree)) });
  const Email = isMini ? z.email().check(z.minLength(3)) : z.string().min(3).email();
  const Row = z.object(fields(z.string()));
  const isFree = async () => false;
  return {
    Json,
    Chain,
    Both,
    Tree,
    Emails: z.array(Email),
    ByEmail: z.record(Email, z.string()),
    Rows: z.array(Row),
    Either: z.array(z.union([Row, z.object({})])),
    Caught: isMini ? z.catch(z.array(Row), []) : z.array(Row).catch([]),
    Later: z.array(isMini ? z.any().check(z.refine(isFree)) : z.any().refine(isFree)),
    Dated: z.object({ rows: z.array(z.object({ at: z.date() })) }),
  };
}

function arktypeSchemas({ scope, type }) {
  const types = scope({
    Json: "string | number | null | Json[]",
    Chain: [{ "next?": "Chain", kind: "'a'" }, "|", { "next?": "Chain", kind: "'b'" }],
    Tree: { name: "string", children: "Tree[]" },
  }).export();
  const Row = type(fields("string"));
  return {
    Json: types.Json,
    Chain: types.Chain,
    Tree: types.Tree,
    Emails: type("(string.email >= 3)[]"),
    ByEmail: type({ "[string]": "string.email" }),
    Rows: Row.array(),
    Checked: type("string")
      .pipe((text) => text.length, type("number > 0"))
      .array(),
    Ids: type("number.integer[]"),
    Dated: type({ rows: type({ at: "Date" }).array() }),
  };
}

const MIB = 1024 * 1024;
const many = (item, bytes = MIB - 4096) => Array.from({ length: bytes / (item.length + 1) }, () => item).join();
const list = (item, bytes) => `[${many(item, bytes)}]`;
const nest = (levels, open, inner, close) => open.repeat(levels) + inner + close.repeat(levels);
const chain = (levels, last) => nest(levels, '{"kind":"b","next":', `{"kind":"${last}"}`, "}");
const tree = (levels, children) => nest(levels, '{"name":"","children":[', children, "]}");
const keys = () => JSON.stringify(Object.fromEntries(Array.from({ length: 90_000 }, (_, at) => [at, 0])));
const json = (body) => ({ body, headers: { "content-type": "application/json" } });

function jsonPart(text) {
  const head = '--x\r\nContent-Disposition: form-data; name="rows:json"\r\n\r\n';
  const headers = { "content-type": "multipart/form-data; boundary=x", "content-encoding": "gzip" };
  return { body: gzipSync(`${head}${text}\r\n--x--\r\n`), headers };
}

/** The name, the status that is right, the schema, the body, and how the route differs from the usual. */
const CASES = [
  ["18 brackets", 400, "Json", () => nest(18, "[", "true", "]")],
  ["120 brackets", 400, "Json", () => nest(120, "[", "true", "]")],
  ["brackets around a wide list", 400, "Json", () => nest(120, "[", many("true"), "]")],
  ["many nests", 400, "Json", () => list(nest(12, "[", "true", "]"))],
  ["valid brackets", 200, "Json", () => nest(120, "[", many("1", MIB / 16), "]")],
  ["a chain that ends wrongly", 400, "Chain", () => chain(120, "c")],
  ["a valid chain", 200, "Chain", () => chain(120, "b")],
  ["a valid chain of intersections", 200, "Both", () => chain(120, "b")],
  ["a wrong chain of intersections", 400, "Both", () => chain(120, "c")],
  ["a schema without end", 400, "Endless", () => chain(40, "c")],
  ["a valid chain for a schema without end", 200, "Endless", () => chain(8, "b")],
  ["a deep tree around wrong items", 400, "Tree", () => tree(60, many("1", 32_000))],
  ["a deep and wide tree", 400, "Tree", () => tree(60, many("{}"))],
  ["a tree that is wrong at each level", 400, "Tree", () => nest(60, `{"children":[`, "1", `,${many("1", 16_000)}]}`)],
  ["a valid tree", 200, "Tree", () => tree(60, many(tree(1, "")))],
  ["empty addresses", 400, "Emails", () => list('""')],
  ["wrong keys", 400, "ByEmail", keys],
  ["empty rows", 400, "Rows", () => list("{}")],
  ["rows that fit the second option", 200, "Either", () => list("{}", MIB / 8)],
  ["rows that are forgiven", 200, "Caught", () => list("{}")],
  ["items that a later step refuses", 400, "Checked", () => list('""')],
  ["an asynchronous schema", 400, "Later", () => list("{}", MIB / 8)],
  ["rounded integers", 400, "Ids", () => list("9007199254740993")],
  ["a patch", 400, "JsonPatch", () => list("{}")],
  ["a JSON part of 10 MiB", 413, "Dated", () => list("{}", 10 * MIB - 4096), "multipart"],
  ["a JSON part of 1 MiB", 400, "Dated", () => list("{}"), "multipart"],
  ["a result of empty rows", 500, "Rows", () => list("{}"), "response"],
  ["a result that is a wrong chain", 500, "Chain", () => chain(120, "c"), "response"],
];

const [library, only = ""] = process.argv.slice(2);
const schemas = { JsonPatch, ...(await LIBRARIES[library]()) };
console.error = () => {};

for (const [name, expected, schemaName, text, kind] of CASES) {
  const schema = schemas[schemaName];
  if (!schema || !name.includes(only)) continue;
  const options =
    kind === "response"
      ? { response: schema, handler: ({ body }) => body }
      : { body: schema, ...(kind && { type: "multipart" }), handler: () => "fits" };
  const fetch = testFetch(createApp({ routes: [route({ method: "POST", ...options })] }));
  const request = kind === "multipart" ? jsonPart(text()) : json(text());
  const before = process.cpuUsage();
  const { status } = await fetch("/", { method: "POST", ...request });
  const { user, system } = process.cpuUsage(before);
  console.log(JSON.stringify({ name, expected, status, milliseconds: Math.round((user + system) / 1000) }));
}
