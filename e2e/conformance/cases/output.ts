import { type Expected, get, logged, NO_CONTENT, ok, type Row, send } from "./case.js";
import { BYTES, hex } from "./content.js";

const BINARY = hex("00fffe800a");
const SPLIT = "a\r\nSet-Cookie: evil=1";

const given = (route: string, value: string) => get(`/output/${route}?value=${encodeURIComponent(value)}`);
const content = (type: string | RegExp, body: Expected["body"], headers?: Expected["headers"]): Expected => ({
  status: 200,
  body,
  headers: { "content-type": type, ...headers },
});
const redirect = (status: number, location: string): Expected => ({ status, body: "", headers: { location } });
const attachment = (parameters: string) =>
  content(/^text\/plain/, "content", { "content-disposition": `attachment; ${parameters}` });

// prettier-ignore
export const output: Row[] = [
  ...[{ a: [1] }, [], "<b>é🎉", 0, false, "", null].map((value): Row => [`${JSON.stringify(value)} is JSON`, given("value", JSON.stringify(value)), ok(value)]),
  ["data shaped like a response is data", given("value", '{"status":404,"headers":{},"body":"a"}'), ok({ status: 404, headers: {}, body: "a" })],
  ["undefined is 204", get("/output/nothing"), NO_CONTENT],
  ["a promise is awaited, and a Date is ISO text", get("/output/later"), ok({ at: "1970-01-01T00:00:00.000Z" })],
  ["an entity's status, headers and stripped body", get("/output/entity"), { status: 201, json: { id: 1 }, headers: { location: "/todos/1", "x-count": "2", "x-list": /^a, ?b$/ } }],
  ["an entity with a success status", get("/output/status/202"), { status: 202, json: "a body" }],
  ["an entity with an error status is no problem", get("/output/status/404"), { status: 404, json: "a body" }],
  ...[204, 304].map((status): Row => [`${status} has no body`, get(`/output/status/${status}`), { ...NO_CONTENT, status }]),
  ["205 has no body", get("/output/status/205"), { ...NO_CONTENT, status: 205 }, "resetContent"],
  ["a status that does not exist", get("/output/status/99"), logged(/^error: 99/)],
  ["HEAD counts bytes, not characters", { ...given("value", '"é"'), method: "HEAD" }, content(/json/, "", { "content-length": "4" })],
  ["HEAD keeps an entity's headers", send("HEAD", "/output/entity"), { status: 201, body: "", headers: { location: "/todos/1" } }],

  ["a header from the user", given("header", "a; b"), ok("set", { headers: { "x-echo": "a; b" } })],
  ["a header cannot be split", given("header", SPLIT), logged(/^error: .*X-Echo/)],
  ["a header cannot hold what no host can send", given("header", "日"), logged(/^error: .*X-Echo/)],
  ["a cookie with options", given("cookie", "1"), ok("set", { cookies: ["c=1; Max-Age=60; Path=/; HttpOnly; SameSite=Lax"] })],
  ["a cookie cannot be split", given("cookie", "é; Domain=evil\r\n"), ok("set", { cookies: ["c=%C3%A9%3B%20Domain%3Devil%0D%0A; Max-Age=60; Path=/; HttpOnly; SameSite=Lax"] })],
  ["cookies with doubtful options", get("/output/doubtful-cookies"), ok("set", { cookies: ["sid=1; Path=/; HttpOnly", "b=2; Path=/; SameSite=None"] })],
  ["several cookies", get("/output/cookies"), ok("set", { cookies: ["a=1; Path=/; Expires=Thu, 01 Jan 1970 00:00:00 GMT", "b=2; Path=/"] })],

  ["a redirect", given("redirect", "/a?b=c%20d"), redirect(302, "/a?b=c%20d")],
  ["a redirect to another script", given("redirect", "/é 日"), redirect(302, "/%C3%A9%20%E6%97%A5")],
  ["a redirect cannot be split", given("redirect", SPLIT), redirect(302, "a%0D%0ASet-Cookie:%20evil=1")],
  ["a redirect with a status and a cookie", get("/output/moved"), { ...redirect(308, "/new"), cookies: ["seen=1; Path=/"] }],
  ["a URL redirects", get("/output/url"), redirect(302, "https://example.com/a?b=c")],

  ["a Response passes through", get("/output/response"), { ...content("text/plain", "made", { "x-own": "yes" }), status: 202 }],
  ["a Response with immutable headers", get("/output/response-redirect"), redirect(301, "https://example.com/")],
  ["bytes that are a view of a larger buffer", get("/output/bytes"), content(BYTES, BINARY)],
  ["a Blob", get("/output/blob"), content("image/png", BINARY, { "content-length": "5" })],
  ["HEAD of a Blob", send("HEAD", "/output/blob"), content("image/png", "", { "content-length": "5" })],
  ["a compressed body is not compressed again", get("/output/gzipped", { "Accept-Encoding": "gzip" }), content(/^text\/plain/, "packed", { "content-encoding": "gzip" })],
  ["@Produces sends text as it is", get("/output/html"), content("text/html; charset=utf-8", "<p>é</p>")],
  ["a custom serializer", get("/output/csv"), content("text/csv; charset=utf-8", "a,b\r\n1,2")],

  ["a download", given("download", "a b.txt"), attachment('filename="a b.txt"')],
  ["a download named in another script", given("download", "日é.txt"), attachment(`filename="__.txt"; filename*=UTF-8''%E6%97%A5%C3%A9.txt`)],
  ["a file name cannot be split", given("download", 'a"\r\nb'), attachment(`filename="a___b"; filename*=UTF-8''a%22%0D%0Ab`)],

  ["a web stream", get("/output/web-stream"), content(BYTES, BINARY)],
  ["a generator of text, some of it empty", get("/output/generator"), content("text/plain; charset=utf-8", "один два")],
  ["a stream longer than any buffer", get("/output/long-stream"), content(/^text\/plain/, Array.from({ length: 50 }, (_, at) => String(at % 10).repeat(10_000)).join(""))],
  ["HEAD of a stream", send("HEAD", "/output/generator"), content(/^text\/plain/, "")],
  ["events", given("events", "é"), content(/^text\/event-stream/, 'event: é\nid: 1\ndata: é\n\ndata: {"n":2}\n\n', { "cache-control": /no-cache/ })],
  ["an event cannot be split", given("events", "a\n\nid: 9\rb"), content(/^text\/event-stream/, 'event: a  id: 9 b\nid: 1\ndata: a\ndata: \ndata: id: 9\ndata: b\n\ndata: {"n":2}\n\n')],
];
