import { get, ok, problem, type Row, send } from "./case.js";

const item = (id: string, method = "GET") => ok({ method, id });
const NOT_FOUND = problem(404, /^No route matches/);
const BAD_ENCODING = problem(400, /percent-encoding/);
const ALLOW = { allow: "DELETE, GET, HEAD, OPTIONS, PATCH, PUT" };

// prettier-ignore
export const routing: Row[] = [
  ["a route with no path is the prefix", get("/routing"), ok("index")],
  ["the prefix with a trailing slash", get("/routing/"), ok("index")],
  ["a parameter", get("/routing/items/7"), item("7")],
  ...["PUT", "PATCH", "DELETE"].map((method): Row => [method, send(method, "/routing/items/7"), item("7", method)]),
  ["@ALL takes GET", get("/routing/any"), ok("GET")],
  ["@ALL takes POST", send("POST", "/routing/any"), ok("POST")],
  ["@Route takes any method's name", send("PURGE", "/routing/cache"), ok("PURGE")],
  ["two parameters", get("/routing/users/ada/posts/2"), ok({ user: "ada", post: "2" })],
  ["{id} is :id", get("/routing/braces/7"), ok({ id: "7" })],
  ["a wildcard gives its segments", get("/routing/files/a/b%20c/d.txt"), ok({ rest: ["a", "b c", "d.txt"] })],
  ["a bare wildcard", get("/routing/bare/a/b"), ok({ 0: ["a", "b"] })],
  ["a bare wildcard may be empty", get("/routing/bare"), ok({})],
  ["an optional part, given", get("/routing/optional/7"), ok({ id: "7" })],
  ["an optional part, left out", get("/routing/optional"), ok({})],
  ["a name and an extension", get("/routing/split/archive.tar.gz"), ok({ name: "archive.tar", ext: "gz" })],
  ["two parameters in a segment", get("/routing/range/1-9"), ok({ from: "1", to: "9" })],
  ["a RegExp ignores the prefix", get("/pattern/42"), ok({ 0: "42" })],
  ["a literal in another script", get("/routing/caf%C3%A9/7"), ok({ id: "7" })],
  ["one trailing slash", get("/routing/items/7/"), item("7")],
  ["the query plays no part", get("/routing/items/7?next=/a/b?c"), item("7")],

  ["a literal beats a parameter", get("/routing/rank/new"), ok("literal"), "expressMatching"],
  ["a parameter beats a wildcard", get("/routing/rank/7"), ok("parameter"), "expressMatching"],
  ["a wildcard takes the rest", get("/routing/rank/new/7"), ok("wildcard")],
  ["case matters", get("/ROUTING/items/7"), NOT_FOUND, "mounted"],
  ["an escaped letter reaches no literal", get("/%72outing/items/7"), NOT_FOUND, "mounted", "decodedPath"],
  ["an escaped slash divides nothing", get("/routing/items%2F7"), NOT_FOUND, "mounted", "decodedPath"],
  ["a doubled slash reaches nothing", get("/routing//items/7"), NOT_FOUND, "mounted"],
  ["two trailing slashes reach nothing", get("/routing/items/7//"), NOT_FOUND, "mounted"],
  ["dot segments are not resolved", get("/routing/files/a/../b"), ok({ rest: ["a", "..", "b"] }), "dotSegments"],
  ["a wildcard needs a segment", get("/routing/files"), NOT_FOUND, "mounted"],

  ["a parameter is decoded", get("/routing/items/%E6%97%A5%20%F0%9F%8E%89"), item("日 🎉")],
  ["a parameter is decoded once", get("/routing/items/%2541"), item("%41"), "decodedPath"],
  ["a percent sign in a parameter", get("/routing/items/100%25"), item("100%")],
  ["a slash in a parameter", get("/routing/items/a%2Fb"), item("a/b"), "decodedPath"],
  ["a question mark in a parameter", get("/routing/items/a%3Fb"), item("a?b"), "decodedPath"],
  ["a plus in a parameter is a plus", get("/routing/items/a+b"), item("a+b")],
  ["a parameter named like a prototype", get("/routing/items/__proto__"), item("__proto__")],
  ["a segment named like a prototype", get("/constructor/__proto__"), NOT_FOUND, "mounted"],
  ["a broken escape", get("/routing/items/%zz"), BAD_ENCODING, "decodedPath"],
  ["half a character", get("/routing/items/%E6%97"), BAD_ENCODING, "decodedPath"],
  ["a broken escape in a wildcard", get("/routing/files/a/%"), BAD_ENCODING, "decodedPath"],

  ["HEAD falls back to GET", send("HEAD", "/routing"), { status: 200, body: "", headers: { "content-type": /json/, "content-length": "7" } }],
  ["HEAD with a route of its own", send("HEAD", "/routing/own"), { status: 200, headers: { "x-handler": "HEAD" } }],
  ["OPTIONS with a route of its own", send("OPTIONS", "/routing/own"), { status: 200, headers: { "x-handler": "OPTIONS" } }],
  ["an unknown path", get("/nowhere"), NOT_FOUND, "mounted"],
  ["HEAD of an unknown path", send("HEAD", "/nowhere"), { status: 404, body: "" }, "mounted"],
  ["a wrong method", send("POST", "/routing/items/7"), problem(405, /POST/, { headers: ALLOW }), "mounted"],
  ["HEAD without a GET", send("HEAD", "/routing/post-only"), { status: 405, headers: { allow: "OPTIONS, POST" } }, "mounted"],
  ["OPTIONS lists the methods", send("OPTIONS", "/routing/items/7"), { status: 204, body: "", headers: ALLOW }, "mounted"],

  ["the path, route and URL", get("/routing/context/a%20b?q=c%26d"), ok({ path: "/routing/context/a%20b", route: "/routing/context/:id", lastSegment: "a%20b", q: "c&d" })],
  ["the client's address is not the one it claims", get("/routing/ip", { "X-Forwarded-For": "203.0.113.9" }), ok("127.0.0.1"), "noConnection"],
];
