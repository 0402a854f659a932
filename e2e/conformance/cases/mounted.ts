import { gzipSync } from "node:zlib";
import { type Expected, get, logged, post, problem, type Row, send } from "./case.js";
import { BYTES, file, GZIP, multipart, MULTIPART } from "./content.js";

const text = (body: string | RegExp, more?: Expected): Expected => ({ status: 200, body, ...more });
/** What the handler says that it was given. API Gateway's URLs begin with the stage. */
const saw = (line: string): Expected =>
  text(new RegExp(`^${line.replace(/[?{]/g, "\\$&").replace(" ", " (/live)?")}$`));
const OPEN = "/mounted/open";
const STAFF = { "X-API-Key": "staff-key" };
const SOME = "abc".repeat(100_000);
const BINARY = Buffer.from([0, 255, 254, 13, 10]);
const SQUEEZED = gzipSync('{"a":1}');

// prettier-ignore
const rows: Row[] = [
  ["the prefix itself", get(OPEN), saw(`GET ${OPEN}`)],
  ["with a slash", get(`${OPEN}/`), saw(`GET ${OPEN}/`)],
  ["the whole path and query", get(`${OPEN}/a/b%20c?x=1&y=%C3%A9`), saw(`GET ${OPEN}/a/b%20c?x=1&y=%C3%A9`)],
  ["not a longer segment", get(`${OPEN}er`), problem(404, /No route/), "mounted"],
  ...["PUT", "DELETE", "OPTIONS"].map((method): Row => [method, send(method, `${OPEN}/a`), saw(`${method} ${OPEN}/a`)]),
  ["HEAD", send("HEAD", `${OPEN}/a`), text("")],

  ["JSON is not parsed", post(`${OPEN}/a`, '{ "broken" :'), saw(`POST ${OPEN}/a { "broken" :`)],
  ["bytes are untouched", post(`${OPEN}/bytes`, BINARY, BYTES), text("null 00fffe0d0a")],
  ["a compressed body stays compressed", post(`${OPEN}/bytes`, SQUEEZED, "application/json", GZIP), text(`gzip ${SQUEEZED.toString("hex")}`)],
  ["a form", post(`${OPEN}/form`, multipart(file("a.txt", "content")), MULTIPART), text("content")],
  ["the body as the answer", { ...post(`${OPEN}/echo`, SOME, BYTES), chunked: true }, text(SOME)],
  ["a body that middleware has read", post("/mounted/signed/echo", "abc"), text("abc", { headers: { "x-signed": "3" } })],
  ["a body at the limit", post("/mounted/small/echo", "12345678", BYTES), text("12345678")],
  ["a length past the limit", post("/mounted/small/a", "123456789", BYTES), problem(413, /limit of 8 bytes/)],
  ["chunks past the limit", { ...post("/mounted/small/a", "123456789", BYTES), chunked: true }, problem(413, /limit of 8 bytes/)],

  ["several cookies, both ways", get(`${OPEN}/cookies`, { Cookie: "x=1; y=2" }), { status: 201, body: "x=1; y=2", cookies: ["a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT", "b=2; HttpOnly"] }],
  ["a compressed answer", get(`${OPEN}/gzip`, { "Accept-Encoding": "gzip" }), text("squeezed", { headers: { "content-encoding": "gzip" } })],
  ["a redirect", get(`${OPEN}/redirect`), { status: 303, headers: { location: "https://example.com/next" } }],
  ["a handler that throws", get(`${OPEN}/failing`), logged("error: broken stranger")],
  ["a client that leaves mid-stream", { ...get(`${OPEN}/endless`), leave: "mid-stream" }, text(/^tick\n/, { journal: ["cancelled, aborted: true"] }), "buffered"],
  ["a client that leaves before the answer", { ...get(`${OPEN}/waiting`), leave: "before the answer" }, { journal: ["begun", "aborted: true"] }, "buffered"],

  ["the app's auth applies", get("/mounted/members/a"), problem(401, /needs credentials/)],
  ["the handler can learn the caller", get("/mounted/members/a", STAFF), text("clerk")],
  ...["/../admins", "/%2e%2E/admins", "/./a", "/..\\admins"].map((path): Row => [`${path} does not leave the mount`, get(OPEN + path), problem(400, /segment/), "dotSegments"]),
  ["roles", get("/mounted/admins", STAFF), problem(403, /role admin/)],
];

export const mounted = rows.map((row): Row => [...row, "controllersOnly"]);
