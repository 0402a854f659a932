import { labelOf } from "@di-http/http/internal";
import type { Context } from "../operation/context.js";
import { operationIdsOf } from "../operation/names.js";
import { operationOf } from "../operation/operation.js";
import { problemSchema } from "../operation/problem.js";
import { SecuritySchemes } from "../operation/security.js";
import { Describer } from "../schema/describe.js";
import { bigintAsText } from "../schema/keywords.js";
import { endpointsOf } from "../routes/endpoints.js";
import type { Served } from "../routes/source.js";
import { componentsOf, danglingIn } from "./components.js";
import type { OpenAPIDocument, OpenAPIOptions } from "./types.js";

/** Puts the document of some routes together. */
export function assemble(options: OpenAPIOptions, routes: readonly Served[]): OpenAPIDocument {
  const { title = "API", version = "1.0.0", description, servers, transform, onWarning = console.warn } = options;
  // A route with several operations would repeat itself.
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);

  const endpoints = endpointsOf(routes, warn);
  const ids = operationIdsOf(endpoints, warn);
  const { schemas: named = {} } = options;
  const describers = { input: new Describer("input", named), output: new Describer("output", named) };
  const serialized = new Describer("output", named, true);
  const shared = { problem: problemSchema(), schemes: new SecuritySchemes(warn), warn };
  const paths: Record<string, Record<string, object>> = {};
  const tags = new Map<string, string | undefined>();

  for (const [at, endpoint] of endpoints.entries()) {
    const context: Context = {
      ...shared,
      describe(given, side, part) {
        const describer = side === "output" && endpoint.options.serializer ? serialized : describers[side];
        const { schema, gaps } = describer.describe(given, `${ids[at]} ${part}`);
        for (const [{ what }, path] of gaps)
          warn(`${labelOf(endpoint.route)}, ${part}${path && ` field ${path}`}: cannot describe ${what}.`);
        return schema;
      },
    };
    const operation = operationOf(endpoint, ids[at]!, context);
    (paths[endpoint.template] ??= {})[endpoint.method] = operation;
    const about = endpoint.route.docs.controller;
    for (const tag of operation.tags ?? [])
      tags.set(tag, tags.get(tag) ?? ((about?.title ?? tag) === tag ? about?.description : undefined));
  }

  const draft = {
    openapi: "3.1.0",
    // Tells `di-http contract` that the server reads di-http's own spellings too.
    "x-generator": "di-http",
    info: { title, version, description },
    servers: servers?.map((server) => (typeof server === "string" ? { url: server } : server)),
    tags: tags.size ? Array.from(tags, ([name, text]) => ({ name, description: text })) : undefined,
    paths,
    components: { schemas: componentsOf(paths, named, describers.output, warn), securitySchemes: shared.schemes.all() },
  };
  // The copy shares nothing with the routes or within itself, so it is safe to change.
  const document = JSON.parse(JSON.stringify(draft, bigintAsText)) as OpenAPIDocument;
  const finished = transform?.(document) ?? document;
  for (const name of danglingIn(finished))
    warn(`The document refers to the schema ${name}, which it lacks. Add it to the option "schemas".`);
  for (const warning of warnings) onWarning(warning);
  return finished;
}
