import { ResponseStatusError } from "@di-http/http";
import { testFetch } from "@di-http/itty";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as zm from "zod/mini";
import { z as z3 } from "zod/v3";
import { validatorOf } from "./check.js";
import { jsonOf, single } from "./setup.js";

const problemOf = (response) => response.content["application/problem+json"];

describe("the example of an error", () => {
  test("has its own status and title, and fits its schema", async () => {
    const responses = { 404: { description: "There is no such pet." }, 409: {}, "5XX": { description: "Try later." } };
    const { operation, document } = await single({ body: v.object({ name: v.string() }), docs: { responses } });
    const problems = Object.entries(operation.responses).filter(([status]) => !status.startsWith("2"));

    expect(problems.map(([status, response]) => [status, ...Object.values(problemOf(response).example)])).toEqual([
      ["400", "Bad Request", 400, expect.stringContaining("body: name"), [expect.objectContaining({ path: "name" })]],
      ["404", "Not Found", 404, "There is no such pet."],
      ["409", "Conflict", 409, "Conflict"],
      ["413", "Content Too Large", 413, "The body is too large"],
      ["415", "Unsupported Media Type", 415, expect.stringContaining("media type")],
      ["5XX", "Internal Server Error", 500, "Try later."],
      ["default", "Internal Server Error", 500, "Internal Server Error"],
    ]);
    const faultsOf = validatorOf(document);
    for (const [, response] of problems)
      expect(faultsOf(problemOf(response).schema, problemOf(response).example)).toEqual([]);
  });

  test.each(["body", "query", "headers", "cookies"])(
    "names the field of the %s that the server would",
    async (part) => {
      const { app, operation } = await single({ [part]: z.object({ age: z.number({ error: "Invalid value" }) }) });
      const init = { method: "POST", headers: { "content-type": "application/json" }, body: "{}" };
      expect(problemOf(operation.responses[400]).example).toEqual(await (await testFetch(app)("/", init)).json());
    },
  );

  test("is what a handler answers by throwing its description", async () => {
    const { app, operation } = await single({
      docs: { responses: { 400: { description: "The shop is shut." } } },
      handler: () => Promise.reject(new ResponseStatusError(400, "The shop is shut.")),
    });
    const answer = await testFetch(app)("/", { method: "POST" });
    expect(problemOf(operation.responses[400]).example).toEqual(await answer.json());
  });

  test("is left out where the route has a body of its own", async () => {
    const content = { "application/problem+json": { schema: { type: "object" } } };
    const responses = { 400: { description: "Ours", content }, 404: { description: "Ours", content } };
    const { operation } = await single({ query: z.object({}), docs: { responses } });
    expect([operation.responses[400].content, operation.responses[404].content]).toEqual([content, content]);
  });
});

describe("a length after trim is put into words", () => {
  const descriptionOf = async (body) => jsonOf((await single({ body })).operation.requestBody).description;
  const UNCOUNTED = "not counting white space at either end.";

  test.each(
    Object.entries({
      valibot: v.pipe(v.string(), v.trim(), v.minLength(1), v.maxLength(500)),
      zod: z.string().trim().min(1).max(500),
      "zod 3": z3.string().trim().min(1).max(500),
      mini: zm.string().check(zm.trim(), zm.minLength(1), zm.maxLength(500)),
    }),
  )("in %s", async (_, body) => {
    expect(await descriptionOf(body)).toBe(`1 to 500 characters, ${UNCOUNTED}`);
  });

  test.each([
    [z.string().trim().max(9).max(20), `At most 9 characters, ${UNCOUNTED}`],
    [z.string().trim().min(3), `At least 3 characters, ${UNCOUNTED}`],
    [z.string().trim().length(1), `Exactly 1 character, ${UNCOUNTED}`],
    [z.string().trim().max(9).describe("A name."), `A name.\n\nAt most 9 characters, ${UNCOUNTED}`],
    [z.string().max(9).trim(), undefined],
    [v.pipe(v.string(), v.trim(), v.normalize(), v.maxLength(9)), undefined],
  ])("for each kind of bound (%#)", async (body, description) => {
    expect(await descriptionOf(body)).toBe(description);
  });
});
