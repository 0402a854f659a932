import { compareBodies, compareParameters, compareResponses } from "./messages.js";
import { breaking, METHODS, note, within } from "./model.js";
import type { Difference, Document, Operation, Parameter, Server } from "./model.js";
import { compareSecurity } from "./security.js";

interface Endpoint {
  readonly method: string;
  readonly path: string;
  readonly operation: Operation;
  /** Those that the operation or its path names for itself. */
  readonly servers?: readonly Server[];
}

const HOLE = /\{([^}]*)\}/g;
/** OpenAPI describes these elsewhere, and says to ignore them as parameters. */
const RESERVED = /^header (?:accept|content-type|authorization)$/;

function endpointsOf({ paths = {} }: Document): Endpoint[] {
  return Object.entries(paths).flatMap(([path, item]) =>
    METHODS.flatMap((method) => {
      const own = path.startsWith("/") && item?.[method];
      if (!own) return [];
      const operation = { ...own, parameters: [...(item.parameters ?? []), ...(own.parameters ?? [])] };
      return [{ method: method.toUpperCase(), path, operation, servers: own.servers ?? item.servers }];
    }),
  );
}

/** Equal for two endpoints that a client cannot tell apart. */
const keyOf = (method: string, path: string): string => `${method} ${path.replace(HOLE, "{}").replace(/\/+$/, "")}`;

function baseOf({ url = "", variables }: Server): string {
  const filled = url.replace(HOLE, (_, name: string) => variables?.[name]?.default ?? name);
  return filled.replace(/^(?:[^/]*\/\/[^/]*|\.)?\/*/, "/").replace(/\/+$/, "");
}

/** A path parameter is known by its position, and a header in any case. */
function parametersOf({ path, operation }: Endpoint): Map<string, Parameter> {
  const holes = Array.from(path.matchAll(HOLE), ([, name]) => name);
  const keyed = operation.parameters!.map((parameter) => {
    const { in: place, name } = parameter;
    return [
      `${place} ${place === "path" ? holes.indexOf(name) : place === "header" ? name.toLowerCase() : name}`,
      parameter,
    ] as const;
  });
  return new Map(keyed.filter(([key]) => !RESERVED.test(key)));
}

/** A route that says nothing of its result is documented as any JSON with 200, or else 204, whatever it sends. */
function declaresSuccess({ responses = {} }: Operation): boolean {
  const schema = responses[200]?.content?.["application/json"]?.schema;
  return !(204 in responses && schema && !Object.keys(schema).length);
}

function compareEndpoints(promised: Endpoint, contract: Document, actual: Endpoint, app: Document): Difference[] {
  const isComparable = declaresSuccess(actual.operation) || !declaresSuccess(promised.operation);
  return [
    ...within("security", compareSecurity([promised.operation, contract], [actual.operation, app])),
    ...compareParameters(parametersOf(promised), parametersOf(actual)),
    ...within("request body", compareBodies(promised.operation, actual.operation)),
    ...compareResponses(promised.operation, actual.operation, isComparable),
  ];
}

/** Every way in which the app's document departs from the contract, and the number of operations in the contract. */
export function compare(contract: Document, app: Document): { differences: Difference[]; operations: number } {
  const promised = endpointsOf(contract);
  const served = new Map(endpointsOf(app).map((endpoint) => [keyOf(endpoint.method, endpoint.path), endpoint]));
  const find = ({ method, path }: Endpoint, base: string): Endpoint | undefined =>
    served.get(keyOf(method, base + path)) ?? (method === "HEAD" ? served.get(keyOf("GET", base + path)) : undefined);

  // A gateway or a mount point may supply the base path, so an app without it is compared too.
  const bases = (contract.servers ?? []).map(baseOf);
  const score = (base: string): number => promised.filter((endpoint) => find(endpoint, base)).length;
  const base = [...bases, ""].toSorted((a, b) => score(b) - score(a))[0]!;
  const unmounted = bases.length > 0 && !bases.includes(base);

  const unclaimed = new Set([...served.values()].filter(({ operation }) => !operation["x-hidden"]));
  const differences = promised.flatMap((endpoint) => {
    const actual = [...(endpoint.servers ?? []).map(baseOf), base].map((each) => find(endpoint, each)).find(Boolean);
    if (actual) unclaimed.delete(actual);
    const found = actual ? compareEndpoints(endpoint, contract, actual, app) : [breaking("missing from the app")];
    return within(`${endpoint.method} ${actual?.path ?? base + endpoint.path}`, found);
  });
  for (const { method, path } of unclaimed) differences.push(...within(`${method} ${path}`, [note("only in the app")]));
  if (unmounted)
    differences.unshift(
      ...within("servers", [note(`the contract's paths are under ${bases[0]}, so mount the app there`)]),
    );
  const distinct = new Map(differences.map((difference) => [JSON.stringify(difference), difference]));
  return { differences: [...distinct.values()], operations: promised.length };
}
