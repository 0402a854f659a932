import { get, invalid, logged, ok, post, type Row, send } from "./case.js";

/** The scoped service was made once, and disposed once, after these. */
const within = (...entries: (string | RegExp)[]) => ({ journal: ["opened", ...entries, "disposed"] });

// prettier-ignore
export const scope: Row[] = [
  ["a scoped controller gets its own REQUEST", get("/scope/request", { "X-Sample": "a" }), ok({ same: true, sample: "a" }, within())],
  ["and the next request gets another", get("/scope/request", { "X-Sample": "b" }), ok({ same: true, sample: "b" }, within())],
  ["middleware and handler share a scope", post("/scope/shared", '"a"'), ok(["middleware", "handler"], within())],
  ["disposed after a failed validation", post("/scope/shared", "1"), { ...invalid("body"), ...within() }],
  ["disposed after an error", get("/scope/failing"), logged(...within("error: broken handler").journal)],
  ["a failing disposer is logged and stops no other", get("/scope/faulty"), ok("answered", { journal: ["opened", "disposing the dependant", "disposed", /^error: .*broken disposer/s] })],
  ["waitUntil keeps the scope open", get("/scope/background"), ok("answered", within("worked"))],
  ["a failure in waitUntil is logged", get("/scope/failing-background"), ok("answered", within("error: broken work"))],
  ["disposed after a stream has ended", get("/scope/stream"), { status: 200, body: "ab", ...within("streaming") }],
  ["disposed after HEAD, with the stream unread", send("HEAD", "/scope/stream"), { status: 200, body: "", ...within() }],
  ["a stream that fails breaks the connection", get("/scope/broken-stream"), { cut: true, ...within("error: broken stream") }, "buffered", "cleanEnd"],
  ["a client that leaves mid-stream", { ...get("/scope/endless"), leave: "mid-stream" }, { status: 200, body: /^data: tick\n\n/, ...within("closed, aborted: true") }, "buffered"],
  ["a client that leaves before the answer", { ...get("/scope/waiting"), leave: "before the answer" }, within("aborted: true"), "buffered"],
];
