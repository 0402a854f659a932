import { get, logged, ok, problem, type Row, send } from "./case.js";

const [FRIEND, STRANGER] = ["https://app.example", "https://other.example"];
const from = (site: string, origin = STRANGER) => ({ "Sec-Fetch-Site": site, Origin: origin });
const refused = (origin = STRANGER) => problem(403, `Pages on ${origin} may not send this request.`);
const done = ok("done");

const SECURE = {
  "content-security-policy": "base-uri 'self'; object-src 'none'; frame-ancestors 'self'",
  "cross-origin-opener-policy": "same-origin-allow-popups",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "strict-origin-when-cross-origin",
  "strict-transport-security": "max-age=31536000",
  "x-content-type-options": "nosniff",
  "x-frame-options": "SAMEORIGIN",
};

// prettier-ignore
export const protection: Row[] = [
  ["csrf lets in a client that is no browser", send("POST", "/csrf"), done],
  ["csrf lets in its own pages, whatever a proxy made of Host", send("POST", "/csrf", from("same-origin")), done],
  ["csrf lets another site read", get("/csrf", from("cross-site")), done],
  ["csrf refuses another site", send("POST", "/csrf", from("cross-site")), refused()],
  ["csrf refuses a sibling subdomain", send("DELETE", "/csrf", from("same-site")), refused()],
  ["csrf falls back on Origin", send("PUT", "/csrf", { Origin: STRANGER }), refused()],
  ["csrf refuses a hidden origin", send("POST", "/csrf", { Origin: "null" }), refused("another origin")],
  ["csrf lets in an origin that it shares with cors", send("POST", "/csrf/shared", from("cross-site", FRIEND)), ok("done", { headers: { "access-control-allow-origin": FRIEND } })],
  ["csrf leaves a preflight to cors", send("OPTIONS", "/csrf/shared", { ...from("cross-site", FRIEND), "Access-Control-Request-Method": "PUT" }), { status: 204, headers: { "access-control-allow-origin": FRIEND } }],
  ["csrf matches the whole origin", send("POST", "/csrf/shared", from("cross-site", `${FRIEND}.test`)), refused(`${FRIEND}.test`)],

  ["secureHeaders has defaults", get("/secure"), ok("done", { headers: SECURE })],
  ["secureHeaders covers errors", get("/secure/failing"), { ...logged("error: broken handler"), headers: SECURE }],
  ["secureHeaders yields to an answer's own", get("/secure/own"), ok("done", { headers: { ...SECURE, "x-frame-options": "DENY" } })],
  ["the innermost secureHeaders decides", get("/secure/widget"), ok("done", { headers: { ...SECURE, "x-frame-options": null, "content-security-policy": "frame-ancestors *" } })],

  ["shedLoad serves a calm server", get("/shed"), ok("done", { headers: { "retry-after": null } })],
  ["shedLoad refuses past its limit", get("/shed/crowded"), problem(503, /overloaded/, { headers: { "retry-after": "7" } })],
];
