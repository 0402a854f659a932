import { get, invalid, logged, ok, post, problem, type Row } from "./case.js";

const query = (text: string) => get(`/input/query?${text}`);
const cookies = (header: string | string[]) => get("/input/cookies", { Cookie: header });

// prettier-ignore
export const input: Row[] = [
  ["no query", get("/input/query"), ok([])],
  ["a query is text", query("a=1&b=true"), ok([["a", "1"], ["b", "true"]])],
  ["a repeated key is a list", query("a=1&a=2&a=1"), ok([["a", ["1", "2", "1"]]]), "singleValue"],
  ["a comma makes no list", query("a=1,2"), ok([["a", "1,2"]])],
  ["a plus is a space", query("a=b+c%2Bd"), ok([["a", "b c+d"]])],
  ["a query is decoded once", query("a=%2541%26b%3D"), ok([["a", "%41&b="]])],
  ["keys and values in other scripts", query("%D0%BA=%E6%97%A5"), ok([["к", "日"]])],
  ["keys without values", query("a&b=&&"), ok([["a", ""], ["b", ""]])],
  ["brackets are part of a key", query("a%5Bb%5D=1"), ok([["a[b]", "1"]])],
  ["a stray percent sign is itself", query("a=100%"), ok([["a", "100%"]])],
  ["a query that is not UTF-8", query("a=caf%E9"), problem(400, /query.*percent-encoding/), "decodedQuery"],
  ["keys named like a prototype", query("__proto__=a&constructor=b&__proto__%5Bx%5D=c"), ok([["__proto__", "a"], ["__proto__[x]", "c"], ["constructor", "b"]])],

  ["a header's name is lower-cased", get("/input/header", { "X-SAMPLE": "Mixed Case" }), ok("Mixed Case")],
  ["a missing header", get("/input/header"), ok(null)],
  ["a repeated header is joined", get("/input/header", { "X-Sample": ["a", "b"] }), { status: 200, body: /^"a, ?b"$/ }, "singleValue"],
  ["a header schema is laid over the rest", get("/input/tenant", { "X-Tenant": "7", "X-Retries": "3", "X-Sample": "kept" }), ok({ tenant: "7", retries: 3, other: "kept" })],
  ["headers that fail", get("/input/tenant", { "X-Retries": "many" }), invalid("headers x-tenant", "headers x-retries")],

  ["a cookie schema is laid over the rest", cookies("session=7; visits=3; theme=dark"), ok({ session: "7", visits: 3, theme: "dark" })],
  ["a cookie is decoded", cookies("session=%C3%A9%3B=="), ok({ session: "é;==" })],
  ["a quoted cookie", cookies('session="a"'), ok({ session: "a" })],
  ["the first cookie of a name wins", cookies("session=a; session=b"), ok({ session: "a" })],
  ["another site's malformed cookies do no harm", cookies("junk; =x; other=100%; session=a;"), ok({ session: "a", other: "100%" })],
  ["a cookie named like a prototype", cookies("__proto__=x; session=a"), { status: 200, body: /"session":"a"/ }],
  ["no cookies", get("/input/cookies"), invalid("cookies session")],

  ["a parameter is converted and a default filled in", get("/input/items/7"), ok({ id: 7, limit: 20 })],
  ["a parameter that fails its check", get("/input/items/1.5"), invalid("params id")],
  ["every failing part is reported at once", get("/input/items/x?limit=y"), invalid("params id", "query limit")],
  ["an async schema that passes", get("/input/async?name=free"), ok({ name: "free" })],
  ["an async schema that fails", get("/input/async?name=taken"), problem(400, /name: That name is taken/, { issues: ["query name"] })],
];

// prettier-ignore
const rowsFor = (library: string, search = (text: string) => get(`/${library}/search?${text}`)): Row[] => [
  ["numbers and booleans", search("limit=-1.5&done=false"), ok({ limit: "number -1.5", done: "boolean false" })],
  ["dates and bigints", search("since=2024-02-29T12:00:00Z&big=9007199254740993"), ok({ since: "date 2024-02-29T12:00:00.000Z", big: "bigint 9007199254740993" })],
  ["one value for an array", search("tag=a&ids=1"), ok({ tag: ["string a"], ids: ["number 1"] })],
  ["several values for an array", search("ids=1&ids=2"), ok({ ids: ["number 1", "number 2"] }), "singleValue"],
  ["a string stays a string", search("code=007"), ok({ code: "string 007" })],
  ["text is no number", search("limit=5px"), invalid("query limit")],
  ["a blank is not 0", search("limit=%20"), invalid("query limit")],
  ["text is not true", search("done=maybe"), invalid("query done")],
  ["a day that does not exist", search("since=2023-02-30"), invalid("query since")],
  ["a fraction is no bigint", search("big=1.5"), invalid("query big")],
  ["two values for one", search("limit=1&limit=2"), invalid("query limit"), "singleValue"],
  ["a body in and a stripped body out", post(`/${library}/users`, '{"name":"Ada","address":{"city":"Zürich"}}'), { status: 201, json: { name: "Ada", address: { city: "Zürich" } } }],
  ["a nested issue has its path", post(`/${library}/users`, '{"name":"Ada","address":{"city":1}}'), invalid("body address.city")],
  ["JSON text is not converted", post(`/${library}/users`, '{"name":"Ada","age":"36","address":{"city":""}}'), invalid("body age")],
  ["a body of the wrong kind", post(`/${library}/users`, "5"), invalid("body")],
  ["a response is stripped at every level", get(`/${library}/user`), ok({ name: "Ada", address: { city: "London" } })],
  ["a response that fails its schema", get(`/${library}/broken`), logged(/^error: .*schema.*name/)],
];

export const schemas = ["valibot", "zod", "arktype"].flatMap((library) =>
  rowsFor(library).map(([name, ...rest]): Row => [`${library}: ${name}`, ...rest]),
);
