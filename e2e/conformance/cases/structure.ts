import { get, invalid, ok, post, problem, type Row } from "./case.js";

const DOWN = { status: 503, json: { up: false } };

// prettier-ignore
export const structure: Row[] = [
  ["a version in one range", get("/v1/versioned"), ok("old")],
  ["a version in another", get("/v2/versioned"), ok("current")],
  ["a range covers several versions", get("/v3/versioned"), ok("current")],
  ["a version that the app does not have", get("/v4/versioned"), problem(404, /v4/), "mounted"],
  ["a versioned route needs its version", get("/versioned"), problem(404, /versioned/), "mounted"],

  ["an inherited route", get("/cats/7"), ok("cats 7")],
  ["an overridden method keeps its route", get("/dogs"), ok("overridden")],
  ["and leaves its sibling alone", get("/cats"), ok("all cats")],

  ["route() with schemas", post("/table/sum/1", '{"b":2}'), ok({ sum: 3 }), "controllersOnly"],
  ["route() with bad input", post("/table/sum/x", "{}"), invalid("params a", "body b"), "controllersOnly"],
  ["route() with a class and a method", get("/table/greet/Ada"), ok("Hello, Ada"), "controllersOnly"],

  ["a lazy controller answers its first request", get("/lazy/1"), ok("1", { journal: ["reached"], headers: { "x-trail": "app" } }), "controllersOnly"],
  ["and its second", get("/lazy/2"), ok("2", { journal: ["reached"] }), "controllersOnly"],
  ["and has no more routes than it declares", get("/lazy/1/2"), problem(404, /lazy/), "mounted"],

  ["live, whatever the checks say", get("/livez", { "X-Database": "down" }), ok({ up: true })],
  ["ready", get("/readyz"), ok({ up: true })],
  ["not ready", get("/readyz", { "X-Database": "down" }), DOWN],
  ["a check that throws counts as down", get("/readyz", { "X-Database": "broken" }), { ...DOWN, journal: ["error: broken database"] }],
];
