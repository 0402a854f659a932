import type { App } from "@di-http/http";
import type { Trace } from "./trace.js";

/** A static member of each class that extends `durableObject()`, which makes an app such as its objects will have. */
const SAMPLE_APP: unique symbol = Symbol.for("di-http.durable-object");

type DurableClass = { [SAMPLE_APP]: () => App };

/** The exports that are such classes, each name once. A Worker must export them under those names. */
export function durableExports({ exports }: Trace): Trace["exports"] {
  const found = exports.filter(
    ({ name, value }) => name.length === 1 && typeof value === "function" && SAMPLE_APP in value,
  );
  return [...new Map(found.map((each) => [each.name[0], each])).values()];
}

/** One app for each call of `durableObject` behind those exports. */
export function durableApps(trace: Trace): App[] {
  const makers = new Set(durableExports(trace).map(({ value }) => (value as DurableClass)[SAMPLE_APP]));
  return Array.from(makers, (make) => make());
}
