import { ParserError, type Catcher, type RouteSchemaOptions } from "@di-http/http";
import { definitionOf } from "@di-http/http/internal";
import { JSON_TYPE, PROBLEM } from "./media-types.js";
import type { Endpoint } from "../routes/endpoints.js";
import { distinct, object, union } from "../schema/json-schema.js";
import { ANY_CONTENT, type Content } from "./content.js";
import type { Context } from "./context.js";
import { invalidExample, withExample, type ProblemExample } from "./problem.js";
import { bodiesOf } from "./request-body.js";
import { contentOf, type Responses } from "./responses.js";
import { roleListsOf } from "./security.js";

/** The refusals that only some routes can give. */
const CONDITIONAL = new Set([400, 401, 403, 413, 415]);

/** Why an endpoint may refuse a request before its handler runs, by status. */
function refusalsOf(endpoint: Endpoint): Responses {
  const { route, options } = endpoint;
  const hasBody = bodiesOf(endpoint).length > 0;
  const refusals: Responses = {};
  if (hasBody || route.params || route.query || route.headers || route.cookies)
    refusals[400] = { description: "The request is not valid" };
  if (options.auth ? !route.public : route.roles) {
    const headers = { "WWW-Authenticate": { schema: { type: "string" } } };
    refusals[401] = { description: "The credentials are missing or wrong", headers };
  }
  const roles = [...new Set(roleListsOf(route).map((anyOf) => `the role ${anyOf.join(" or ")}`))];
  if (roles.length) {
    const policy = route.authorize?.length ? ", and the request must be allowed" : "";
    refusals[403] = { description: `The caller needs ${roles.join(", and ")}${policy}` };
  } else if (route.authorize?.length) refusals[403] = { description: "The request is not allowed" };
  if (hasBody) {
    refusals[413] = { description: "The body is too large" };
    refusals[415] = { description: "The body's media type or encoding is not supported" };
  }
  return refusals;
}

/** The answer at an endpoint's deadline, if it has one. */
function timeoutOf({ route, options, isTyped }: Endpoint): Responses {
  const timeout = route.timeout ?? options.timeout;
  return isTyped || !Number.isFinite(timeout)
    ? {}
    : { 503: { description: `The request took longer than ${timeout} ms` } };
}

/** The statuses that a route describes in words alone, which stand for errors that its handler throws. */
function thrownBy({ route, isTyped }: Endpoint): Responses {
  const described: Record<string, { description?: string; schema?: unknown; content?: unknown }> = {};
  const listed = (route.docs.route?.responses ?? []).map((response) => [response.statusCode, response] as const);
  for (const [status, response] of [...listed, ...Object.entries(route.docs.endpoint?.responses ?? {})])
    described[status] = { ...described[status], ...response };
  // These have schemas of their own.
  for (const { status } of [...(route.responses ?? []), ...(route.errors ?? [])]) delete described[status];
  return Object.fromEntries(
    Object.entries(described)
      .filter(([status, { schema, content }]) => /^[45](\d\d|XX)$/.test(status) && !schema && !content && !isTyped)
      .map(([status, { description }]) => [status, { description }]),
  );
}

interface Handler {
  /** It is given the errors that the pipeline refuses a request with. */
  readonly takesRefusals: boolean;
  /** What `@RouteSchema` on its class, or on its `handle` method, says that it answers. */
  readonly responses: RouteSchemaOptions["responses"];
}

function handlerOf(catcher: Catcher): Handler {
  const [type, handler] = typeof catcher === "object" ? catcher : [undefined, catcher];
  return {
    takesRefusals: !type || type === ParserError || ParserError.prototype instanceof type,
    responses: definitionOf(handler, "handle").docs?.route?.responses,
  };
}

/** Bodies that may come in place of each other. */
function either(...contents: (Content | undefined)[]): Content {
  const entries = contents.flatMap((content) => Object.entries(content ?? {}));
  const types = [...new Set(entries.map(([type]) => type))];
  return Object.fromEntries(
    types.map((type) => {
      const all = entries.filter(([other]) => other === type).map(([, { schema }]) => schema);
      return [type, { schema: union(distinct(all)) }];
    }),
  );
}

/** An endpoint's errors: those with a known status, and what the body of any other may be. */
export function errorsOf(endpoint: Endpoint, context: Context): { responses: Responses; content: Content } {
  const { route, options, isTyped, passesErrorsOn } = endpoint;
  const handlers = [...route.catches.flat(), ...(options.errorHandlers ?? [])].map(handlerOf);
  const unknown = handlers.filter(({ responses }) => !responses);
  const standard: Content = isTyped
    ? { [JSON_TYPE]: { schema: object([["error", { type: "string" }]]) } }
    : { [PROBLEM]: { schema: context.problem } };
  const refusals = refusalsOf(endpoint);
  const responses: Responses = {};
  const answers: Content[] = [];

  for (const { statusCode: status, description, schema } of handlers.flatMap(({ responses }) => responses ?? [])) {
    const content =
      schema && contentOf(endpoint, status, context.describe(schema, "output", `response ${status}`), context);
    if (content) answers.push(content);
    if (CONDITIONAL.has(status) && !refusals[status]) continue;
    const known = responses[status] ?? refusals[status];
    responses[status] = {
      ...known,
      description: description ?? known?.description,
      content: either(known?.content, content ?? standard),
    };
  }
  // A handler that takes refusals and lists its answers has the last word on their statuses.
  if (!handlers.some((handler) => handler.takesRefusals && handler.responses)) {
    const isOpen = passesErrorsOn || unknown.some(({ takesRefusals }) => takesRefusals);
    for (const [status, refusal] of Object.entries(refusals)) {
      const content = either(responses[status]?.content, standard, isOpen ? ANY_CONTENT : undefined);
      responses[status] = { ...refusal, ...responses[status], content };
    }
  }
  const other = either(...answers, standard, passesErrorsOn || unknown.length ? ANY_CONTENT : undefined);
  const thrown = { ...timeoutOf(endpoint), ...thrownBy(endpoint) };
  for (const [status, response] of Object.entries(thrown)) responses[status] ??= { ...response, content: other };

  function exampleOf(status: string): ProblemExample | undefined {
    if (status === "400" && refusals[400]) return invalidExample(endpoint, context);
    const detail = thrown[status]?.description ?? responses[status]!.description;
    return detail ? { detail } : undefined;
  }
  for (const [status, response] of Object.entries(responses))
    response.content = withExample(response.content!, Number(status.replace("XX", "00")), exampleOf(status), context);
  return { responses, content: withExample(other, 500, undefined, context) };
}
