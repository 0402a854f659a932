import type { Endpoint } from "../routes/endpoints.js";
import { ANY_CONTENT } from "./content.js";
import type { Context } from "./context.js";
import { errorsOf } from "./errors.js";
import { defaultTagOf } from "./names.js";
import { parametersOf, type Parameter } from "./parameters.js";
import { withProblemTypes } from "./problem-types.js";
import { bodiesOf, requestBodyOf } from "./request-body.js";
import { declaredResponses, phraseOf, undeclaredResponses, type Responses } from "./responses.js";

/** The generated parameters, with `@Endpoint`'s laid over those of the same name and place. */
function overlaidParameters(endpoint: Endpoint, given: readonly Parameter[], context: Context): Parameter[] {
  const keyOf = ({ name, in: place, $ref }: Parameter): unknown =>
    $ref ?? `${place} ${place === "header" ? name?.toLowerCase() : name}`;
  const parameters = new Map(parametersOf(endpoint, context).map((parameter) => [keyOf(parameter), parameter]));
  for (const own of given) {
    const name = own.in === "path" ? endpoint.holes.find((hole) => hole.name === own.name)?.label : own.name;
    // This form of the path leaves the parameter out.
    if (own.in === "path" && name === undefined) continue;
    const key = keyOf({ ...own, name });
    const base = own.$ref || own.content ? undefined : (parameters.get(key) ?? { schema: { type: "string" } });
    parameters.set(key, { ...base, ...own, name, ...(own.in === "path" && { required: true }) });
  }
  return [...parameters.values()];
}

/** Every answer of an endpoint: what it declares, then what the pipeline adds, under what `@Endpoint` says. */
function responsesOf(endpoint: Endpoint, given: Responses, context: Context): Responses {
  const declared = declaredResponses(endpoint, context);
  const isDeclared = Object.keys({ ...declared, ...given }).some((status) => /^[123]/.test(status));
  const responses = isDeclared ? declared : { ...undeclaredResponses(endpoint, context), ...declared };
  if (endpoint.route.produces && given[200]) responses[200] ??= undeclaredResponses(endpoint, context)[200]!;

  const errors = errorsOf(endpoint, context);
  const other = isDeclared
    ? { description: "Any other error", content: errors.content }
    : { description: "Any other answer", content: { ...errors.content, ...ANY_CONTENT } };
  const added: Responses = {
    ...withProblemTypes(errors.responses, endpoint, context),
    ...(!endpoint.isTyped && { default: other }),
  };

  const statuses = Object.keys({ ...responses, ...added, ...given });
  return Object.fromEntries(
    statuses.map((status) => {
      const [ours, own, written] = [added[status], responses[status], given[status]];
      if (written && "$ref" in written) return [status, written];
      const content = written?.content ?? own?.content;
      // An error that is only described is one that the handler throws.
      const thrown = /^[45]/.test(status) && !content && !endpoint.isTyped ? errors.content : undefined;
      const contents = ours ? { ...ours.content, ...content } : (content ?? thrown);
      return [
        status,
        {
          ...written,
          description: written?.description ?? own?.description ?? ours?.description ?? phraseOf(status),
          headers: written?.headers ?? own?.headers ?? ours?.headers,
          content: endpoint.method === "head" ? undefined : contents,
        },
      ];
    }),
  );
}

/** OpenAPI demands a schema of each path parameter, so a marker tells `di-http contract` that the route has none. */
function hasUncheckedPath(endpoint: Endpoint): boolean {
  const { params, query, headers, cookies } = endpoint.route;
  const isChecked = !!(params ?? query ?? headers ?? cookies) || bodiesOf(endpoint).length > 0;
  return endpoint.holes.length > 0 && !isChecked && !endpoint.isTyped;
}

/** One operation: what the route's definition says, under `@Endpoint`'s own fields. */
export function operationOf(
  endpoint: Endpoint,
  operationId: string,
  context: Context,
): { tags: readonly string[] | undefined; [field: string]: unknown } {
  const { docs } = endpoint.route;
  const {
    operationId: _id,
    tags,
    parameters: given = [],
    requestBody,
    responses = {},
    ...fields
  } = docs.endpoint ?? {};
  const tag = docs.controller?.title ?? defaultTagOf(endpoint);
  const parameters = overlaidParameters(endpoint, given as Parameter[], context);
  const body = requestBody && "$ref" in requestBody ? undefined : requestBodyOf(endpoint, context);
  return {
    operationId,
    tags: tags ?? (tag === undefined ? undefined : [tag]),
    summary: docs.route?.summary,
    description: docs.route?.description,
    parameters: parameters.length ? parameters : undefined,
    requestBody: requestBody ? { content: ANY_CONTENT, ...body, ...requestBody } : body,
    responses: responsesOf(endpoint, responses, context),
    security: context.schemes.requirementsOf(endpoint),
    "x-unchecked": hasUncheckedPath(endpoint) || undefined,
    ...fields,
  };
}
