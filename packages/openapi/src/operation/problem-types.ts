import { type DeclaredProblem } from "@di-http/http/internal";
import { PROBLEM } from "./media-types.js";
import type { Endpoint } from "../routes/endpoints.js";
import { object, union, type JsonSchema } from "../schema/json-schema.js";
import type { Context } from "./context.js";
import type { Responses } from "./responses.js";

function schemaOf({ type, status, title, data }: DeclaredProblem, context: Context): JsonSchema {
  const own = data ? [["data", context.describe(data, "output", `problem ${type}`)] as const] : [];
  return object([
    ["type", { type: "string", const: type }],
    ["title", { type: "string", const: title }],
    ["status", { type: "integer", const: status }],
    ["detail", { type: "string" }],
    ...own,
  ]);
}

/** Adds a route's problem types to its error responses. Those of one status are alternatives. */
export function withProblemTypes(responses: Responses, { route }: Endpoint, context: Context): Responses {
  const types = [...new Set(route.errors)];
  const added = [...new Set(types.map(({ status }) => status))].map((status) => {
    const own = types.filter((type) => type.status === status);
    const known = responses[status];
    // The pipeline may refuse a request with this status too.
    const general = known?.content?.[PROBLEM]?.schema;
    const schema = union([...own.map((type) => schemaOf(type, context)), ...(general ? [general] : [])]);
    const description = [...own.map(({ title }) => title), ...(known?.description ? [known.description] : [])].join(
      ". ",
    );
    return [status, { ...known, description, content: { ...known?.content, [PROBLEM]: { schema } } }];
  });
  return { ...responses, ...Object.fromEntries(added) } as Responses;
}
