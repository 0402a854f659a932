import { bearer, STAFF } from "./auth.js";
import { get, invalid, logged, ok, problem, type Row } from "./case.js";

const invoice = (id: unknown, headers: Record<string, string> = STAFF, org = "caf%C3%A9") =>
  get(`/orgs/${org}/billing/invoices/${String(id)}`, headers);
const inBoth = (end: string) => ["orgs begins a request", "class begins a request", `class ${end}`, `orgs ${end}`];

// prettier-ignore
export const modules: Row[] = [
  ["the outer module's rules lie outermost, and its parameter outlasts a strict schema", invoice(7), ok({ org: "café", id: 7 }, { journal: inBoth("commits"), headers: { "x-trail": "intercept class billing orgs app" } }), "controllersOnly"],
  ["authentication comes before them all", invoice(7, {}), problem(401, /credentials/, { headers: { "x-trail": "app" } }), "controllersOnly"],
  ["the module's role is needed", invoice(7, bearer()), problem(403, /staff/), "controllersOnly"],
  ["a route's own role does not lift it", invoice("archive", bearer({ roles: ["admin"] })), problem(403, /staff/), "controllersOnly"],
  ["and is needed too", invoice("archive"), problem(403, /admin/), "controllersOnly"],
  ["its policy reads the prefix, and refuses before any hook", invoice(7, STAFF, "other"), problem(403, /not allowed/, { headers: { "x-trail": "class billing orgs app" } }), "controllersOnly"],
  ["bad input begins no hook", invoice("x"), invalid("params id"), "controllersOnly"],
  ["its error handler answers, and the hooks see a failure", invoice(13), { status: 402, json: "overdue", journal: inBoth("rolls back") }, "controllersOnly"],
];

const run = (path: string) => get(`/runs/${path}`, bearer());
const within = (...entries: (string | RegExp)[]) => ["unit begins a request", ...entries, "disposed"];

// prettier-ignore
export const runs: Row[] = [
  ["a class's hook lies outside a method's, and lives in the scope", run("fine"), ok("fine", { journal: within("method begins a request", "method commits", "unit commits"), headers: { "x-trail": "intercept app" } })],
  ["a policy refuses before any hook", run("refused"), problem(403, /not allowed/)],
  ["next rejects if the handler throws", run("thrown"), logged(...within("unit rolls back", "error: broken handler"))],
  ["and for a 409, which the client still gets", run("conflict"), { status: 409, json: "taken", journal: within("unit rolls back") }],
  ["and for a result that fails its schema", run("misfit"), logged(...within("unit rolls back", /does not fit its schema/))],
  ["a hook's own failure replaces the answer", run("uncommitted"), logged(...within("unit rolls back", "error: broken commit"))],
  ["a hook must call next", run("forgotten"), logged(...within("unit rolls back", /without calling next/))],
  ["at the deadline the signal aborts, next rejects, and the answer is a 503", get("/runs/slow"), problem(503, /30 ms/, { headers: { "x-trail": "app" }, journal: within("aborted by a TimeoutError", /^error: .*30 ms/, "unit rolls back") })],
  ["a commit that has begun outlasts the deadline", get("/runs/committing"), ok("committed", { journal: within("unit commits") })],
  ["and so does a stream", get("/runs/stream"), { status: 200, body: "ab", journal: within("unit commits") }],
];
