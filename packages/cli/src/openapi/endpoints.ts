import { METHODS, type Document, type Operation, type Parameter, type Server } from "./model.js";

export interface Endpoint {
  readonly method: string;
  readonly path: string;
  /** With the parameters of its path too. */
  readonly operation: Operation & { parameters: Parameter[] };
  /** The operation as it stands in the document. */
  readonly written: Operation;
  /** Those that the operation or its path names for itself. */
  readonly servers?: readonly Server[];
}

/** A parameter in a path, or a variable in a server's URL. */
export const HOLE = /\{([^}]*)\}/g;
/** OpenAPI describes these elsewhere, and says to ignore them as parameters. */
const RESERVED = /^header (?:accept|content-type|authorization)$/;

/** The last of each name and place, so that an operation's own replace those of its path. */
function distinct(parameters: readonly Parameter[]): Parameter[] {
  const byKey = new Map<string, Parameter>();
  for (const parameter of parameters) {
    const key = `${parameter.in} ${parameter.in === "header" ? parameter.name.toLowerCase() : parameter.name}`;
    if (!RESERVED.test(key)) byKey.set(key, parameter);
  }
  return [...byKey.values()];
}

export function endpointsOf({ paths = {} }: Document): Endpoint[] {
  return Object.entries(paths).flatMap(([path, item]) =>
    METHODS.flatMap((method) => {
      const written = path.startsWith("/") && item?.[method];
      if (!written) return [];
      const parameters = distinct([...(item.parameters ?? []), ...(written.parameters ?? [])]);
      const servers = written.servers ?? item.servers;
      return [{ method: method.toUpperCase(), path, operation: { ...written, parameters }, written, servers }];
    }),
  );
}

/** Equal for two endpoints that a client cannot tell apart. */
export const keyOf = (method: string, path: string): string =>
  `${method} ${path.replace(HOLE, "{}").replace(/\/+$/, "")}`;

/** A route that says nothing of its result is documented as any JSON with 200, or else 204, whatever it sends. */
export function declaresSuccess({ responses = {} }: Operation): boolean {
  const schema = responses[200]?.content?.["application/json"]?.schema;
  return !(204 in responses && schema && !Object.keys(schema).length);
}

/** Before di-http marked its documents, the wording of an operation's last answer was the only sign. */
const hasOurWording = ({ responses }: Operation): boolean =>
  /^Any other (?:error|answer)$/.test(responses?.default?.description ?? "");

const isMarked = (document: Document): boolean => document["x-generator"] === "di-http";

/** Whether di-http wrote the document, so that its server reads di-http's own spellings too. */
export const isOurs = (document: Document): boolean =>
  isMarked(document) || endpointsOf(document).some(({ operation }) => hasOurWording(operation));

/** Whether an operation is a di-http route with no schema. In an unmarked document, such a route has no 400. */
export const isUnchecked = (operation: Operation, document: Document): boolean =>
  !!operation["x-unchecked"] || (!isMarked(document) && hasOurWording(operation) && !(400 in operation.responses!));
