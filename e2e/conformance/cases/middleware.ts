import { type Expected, get, invalid, logged, ok, post, problem, type Row, send } from "./case.js";

const ORIGIN = "https://app.example";
const GRANTED = { "access-control-allow-origin": ORIGIN, "access-control-allow-credentials": "true" };

const trail = (names: string, expected: Expected = ok("handled")): Expected => ({
  ...expected,
  headers: { "x-trail": names },
});
const save = (body: string, origin: string) => ({
  ...post("/cors", body, undefined, { Origin: origin }),
  method: "PUT",
});
const preflight = (origin: string) =>
  send("OPTIONS", "/cors", {
    Origin: origin,
    "Access-Control-Request-Method": "PUT",
    "Access-Control-Request-Headers": "content-type",
  });
const identified = (id: string | RegExp) =>
  ok("handled", { headers: { "x-request-id": id }, journal: ["info: GET /middleware/logged 200"] });

// prettier-ignore
export const middleware: Row[] = [
  ["the app's goes around the class's", get("/middleware/plain"), trail("class app")],
  ["a route's runs top to bottom, inside both", post("/middleware/ordered", '{"text":"a"}'), trail("third second first class app")],
  ["it sees a failed validation", post("/middleware/ordered", "{}"), trail("third second first class app", invalid("body text"))],
  ["it sees a handler's error", get("/middleware/failing"), trail("class app", logged("error: broken handler"))],
  ["it sees an inner one's error", get("/middleware/refused"), trail("class app", problem(402, "Pay first."))],
  ["the app's sees a 404", get("/nowhere"), trail("app", problem(404, /nowhere/)), "mounted"],
  ["it can answer before the body is read", post("/middleware/closed", "{broken"), trail("class app", { status: 429, json: "later" })],
  ["it can replace the result", get("/middleware/wrapped"), ok({ success: true, data: [1] })],
  ["an injectable class that returns nothing", get("/middleware/audited"), ok("handled", { journal: ["before GET", "after 200"] })],
  ["it reads @Meta, the method's over the class's", get("/middleware/meta"), ok({ area: "shop", cost: 5 })],
  ["by path", get("/middleware/admin/users"), trail("class admin app")],
  ["by path, in whole segments", get("/middleware/administrator"), trail("class app")],
  ["by condition", get("/middleware/plain", { "X-Ask": "yes" }), trail("class asked app")],

  ["requestLog makes an id and leaves out the query", get("/middleware/logged?key=secret"), identified(/^[\da-f-]{36}$/)],
  ["requestLog keeps the client's id", get("/middleware/logged", { "X-Request-Id": "abc-1" }), identified("abc-1")],
  ["requestLog replaces an id unfit for a log", get("/middleware/logged", { "X-Request-Id": 'a "b"' }), identified(/^[\da-f-]{36}$/)],

  ["cors admits its origin", save('"a"', ORIGIN), ok("saved", { headers: { ...GRANTED, "access-control-expose-headers": "X-Trail", vary: /Origin/ } })],
  ["cors admits no other", save('"a"', `${ORIGIN}.evil.example`), ok("saved", { headers: { "access-control-allow-origin": null, vary: /Origin/ } })],
  ["cors covers errors", save("1", ORIGIN), { ...invalid("body"), headers: GRANTED }],
  ["cors answers a preflight", preflight(ORIGIN), { status: 204, body: "", headers: { ...GRANTED, "access-control-allow-methods": /PUT/, "access-control-allow-headers": "content-type", "access-control-max-age": "600" } }],
  ["cors grants another origin's preflight nothing", preflight("https://evil.example"), { status: 204, headers: { "access-control-allow-origin": null } }],
];
