import { listen } from "@di-http/express";
import { applicationOf, parsePath } from "@di-http/http/internal";
import { loadOpenAPI } from "@di-http/openapi";
import { describe, expect, onTestFinished, test } from "vitest";
import { app as conduit } from "../examples/conduit/src/app.js";
import { app as todo } from "../examples/todo/src/app.js";
import { contradictionsIn, expectValid } from "../packages/openapi/test/check.js";
import { createConformanceApp, createPlainApp } from "./conformance/app/index.js";
import { cases, plainCases } from "./conformance/cases/index.js";
import { overHttp } from "./conformance/hosts/client.js";

test.each([
  ["todo", todo, 5],
  ["conduit", conduit, 19],
])("the %s example's document is valid and whole", async (_name, app, operations) => {
  const warnings = [];
  const document = await loadOpenAPI({ onWarning: (message) => warnings.push(message) }, app);
  await expectValid(document);
  expect([Object.values(document.paths).flatMap(Object.keys).length, warnings]).toEqual([operations, []]);
});

/** The route that the app picks for a request, and that route's entry if OpenAPI has a place for one. */
function entryFor(app, document, { method, target }) {
  const leaf = applicationOf(app).table.check().matcher.find(method, target.split("?")[0], []);
  const route = leaf?.value.route;
  if (typeof route?.path !== "string" || route.hidden) return undefined;
  if (!/^(GET|PUT|POST|DELETE|PATCH|HEAD)$/.test(method) && !(method === "OPTIONS" && route.method === method))
    return undefined;
  const names = (tokens) =>
    tokens
      .filter((token) => typeof token !== "string")
      .map(({ name }) => name)
      .join();
  const forms = parsePath(route.path).filter((tokens) => names(tokens) === names(leaf.holes));
  const shapes = forms.map((tokens) => tokens.map((token) => (typeof token !== "string" ? "{}" : token)).join(""));
  const [, item] =
    Object.entries(document.paths).find(([path]) => shapes.includes(path.replace(/\{.*?\}/g, "{}"))) ?? [];
  return { route, operation: item?.[method.toLowerCase()] ?? (method === "HEAD" ? item?.get : undefined) };
}

describe.each([
  ["whole", createConformanceApp, cases],
  ["plain", createPlainApp, plainCases],
])("the %s conformance app", (_name, create, requests) => {
  test("has a valid document, which every answer from a documented route fits", async () => {
    const app = create();
    const document = await loadOpenAPI({ onWarning() {} }, app);
    await expectValid(document);
    const contradictions = contradictionsIn(document);
    const server = await listen(app, { port: 0, host: "127.0.0.1" });
    onTestFinished(server.close);

    const faults = [];
    let listed = 0;
    for (const { name, request, expected } of requests.filter(
      ({ request, expected }) => !request.leave && !expected.cut,
    )) {
      const { status, headers, body } = await overHttp(server.url)(request);
      const entry = entryFor(app, document, request);
      if (!entry) continue;
      const { operation, route } = entry;
      const note = (fault) => faults.push(`${name} (${route.name}): ${fault}`);
      if (!operation) {
        note("it has no entry");
        continue;
      }
      if (status in operation.responses) listed++;
      // `default` would excuse these, but the generator knows of them.
      else if (expected.issues || (route.bodies && [413, 415].includes(status))) note(`${status} is not listed`);
      if (request.method !== "HEAD")
        contradictions(operation, { status, type: headers["content-type"], body }).forEach(note);
    }
    expect(faults).toEqual([]);
    expect(listed).toBeGreaterThan(requests.length / 2);
  });
});
