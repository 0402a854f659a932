// Where a route's `params` schema and its path disagree.
import { warn } from "@di-http/core/internal";
import { alternativesOf, shapeOf, type ObjectStructure, type Shape } from "@di-http/schema/internal";
import { parameterNamesOf } from "../match/matcher.js";
import { labelOf, type RouteDefinition } from "../route/definition.js";
import { after } from "../maybe-promise.js";
import { stagesOf, type PipelineStages } from "./step.js";

/**
 * Has the parameters of a module's prefix outlast a schema that does not name them, since the module's policies read
 * them. With `hide`, the schema is not shown them, as a strict one would refuse them.
 */
export function keepingParams(stages: PipelineStages, names: readonly string[], hide: boolean): PipelineStages {
  return {
    ...stages,
    keptParams: [...names, ...(stages.keptParams ?? [])],
    input(route, settings) {
      const read = stages.input!(route, settings);
      return (exchange) => {
        const { request } = exchange;
        const entries = Object.entries(request.params);
        const kept = Object.fromEntries(entries.filter(([name]) => names.includes(name)));
        if (hide) request.params = Object.fromEntries(entries.filter(([name]) => !names.includes(name)));
        return after(read(exchange), (refusal) => {
          const { params } = request;
          request.params = hide ? { ...kept, ...params } : Object.assign(params, { ...kept, ...params });
          return refusal;
        });
      };
    },
  };
}

const mayBeAbsent = (shape: Shape): boolean =>
  alternativesOf([shape]).some(
    (each) =>
      each.kind === "any" ||
      each.kind === "opaque" ||
      (each.kind === "wrapper" && (each.optional || each.catches || each.preprocessed)) ||
      (each.kind === "literal" && each.values.includes(undefined)),
  );

/** Warns of a schema that no request could satisfy, and of one that strips a parameter of the path. */
export function warnOfParams(route: RouteDefinition): void {
  if (!route.params || typeof route.path !== "string") return;
  const shape = shapeOf(route.params, "input");
  if (shape.kind !== "object") return;
  const { fields, rest, loose, asGiven }: ObjectStructure = shape;
  const names = parameterNamesOf(route.path);
  for (const [name, field] of fields) {
    if (!names.includes(name) && !mayBeAbsent(field))
      warn(`${labelOf(route)}: its params schema requires "${name}", which the path lacks, so every request is a 400.`);
  }
  if (rest || loose || asGiven) return;
  for (const name of names) {
    if (!fields.has(name) && !stagesOf(route).keptParams?.includes(name) && name !== "0")
      warn(`${labelOf(route)}: its params schema lacks "${name}", so policies and the handler do not get it. Add it.`);
  }
}
