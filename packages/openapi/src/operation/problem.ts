import { ParserError, type Issue } from "@di-http/http";
import { reasonOf } from "@di-http/http/internal";
import { PROBLEM } from "./media-types.js";
import type { Endpoint } from "../routes/endpoints.js";
import { Definition, object, optional, type JsonSchema } from "../schema/json-schema.js";
import type { Content } from "./content.js";
import type { Context } from "./context.js";
import { fieldsOf } from "./parameters.js";
import { bodiesOf } from "./request-body.js";

/** What tells one problem from another of its status. */
export interface ProblemExample {
  readonly detail: string;
  readonly issues?: readonly Issue[];
}

/** A reference to the RFC 9457 body that the pipeline answers errors with. */
export function problemSchema(): JsonSchema {
  const issue = object([
    ["in", { type: "string", enum: ["params", "query", "headers", "cookies", "body"] }],
    ["path", { type: "string", description: "Such as `user.name`; empty for the part as a whole." }],
    ["message", { type: "string" }],
  ]);
  // With no name of its own, it leaves `Problem` to a user's schema of that name.
  const definition = new Definition("output", "Problem");
  definition.body = object([
    ["title", { type: "string" }],
    ["status", { type: "integer" }],
    ["detail", { type: "string" }],
    ["issues", optional({ type: "array", items: issue })],
  ]);
  return { $ref: definition };
}

/** Gives the standard problem among some content an example, so that a viewer does not invent one for every status. */
export function withExample(
  content: Content,
  status: number,
  given: ProblemExample | undefined,
  context: Context,
): Content {
  const media = content[PROBLEM];
  if (!media || media.schema.$ref !== context.problem.$ref) return content;
  const title = reasonOf(status);
  return { ...content, [PROBLEM]: { ...media, example: { title, status, detail: title, ...given } } };
}

/** A failed validation of one of the endpoint's own fields. The message stands in for the validator's words. */
export function invalidExample(endpoint: Endpoint, context: Context): ProblemExample {
  const { route } = endpoint;
  const [body] = bodiesOf(endpoint);
  // The path comes last, since its parameters are often text that cannot be wrong.
  const part = (["query", "headers", "cookies", "params"] as const).find((name) => !body && route[name]) ?? "body";
  const schema = part === "body" ? body?.schema : route[part];
  const [path = ""] = schema ? fieldsOf(context.describe(schema, "input", part)).keys() : [];
  const { message, issues } = new ParserError([{ in: part, path, message: "Invalid value" }]);
  return { detail: message, issues };
}
