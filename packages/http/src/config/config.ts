import { token, type Container, type Key, type Token } from "@di-http/core";
import { checkOptions, reachedKeys } from "@di-http/core/internal";
import { declaredKeysOf, requireSchema, type OutputOf, type Schema } from "@di-http/schema/internal";
import { checkEnvironmentWith } from "../app/lifecycle.js";
import type { StartupProblem } from "../app/problems.js";
import { after, type Soon } from "../soon.js";
import { ConfigError, problemOf } from "./faults.js";
import { hostEnvironment } from "./source.js";
import { validateVariables } from "./validate.js";
import { variablesFor, withBindings } from "./variables.js";

/** Options of `config`. */
export interface ConfigOptions {
  /** Read in place of the environment: an object, or a function that gives one. It may be async, and may call `inject`. */
  source?: object | (() => Soon<object>);
}

const configs = new WeakSet<object>();

function read(source: unknown, schema: Schema): unknown {
  if (typeof source !== "object" || !source) throw new TypeError("config's source must give an object of variables.");
  return after(validateVariables(schema, variablesFor(schema, source)), ({ variables, issues, value }) => {
    if (!issues.length) return withBindings(value, schema, variables);
    throw new ConfigError(distinct(issues.map((issue) => problemOf(issue, schema, variables))));
  });
}

function distinct(problems: readonly StartupProblem[]): StartupProblem[] {
  return [...new Map(problems.map((problem) => [problem.message, problem])).values()];
}

/** The bad variables of every config that the roots reach. Any other failure is left for the start to meet. */
async function problemsOf(container: Container, roots: readonly Key<unknown>[]): Promise<StartupProblem[]> {
  const reached = [...reachedKeys(container, roots)].filter((key) => configs.has(key as object));
  const failures = await Promise.all(
    reached.map((key) => container.resolveAsync(key).catch((error: unknown) => error)),
  );
  return distinct(failures.flatMap((failure) => (failure instanceof ConfigError ? failure.problems : [])));
}

/**
 * A token for the environment, converted to a schema's types and validated when the app starts. One error lists every
 * bad variable, and quotes no value.
 *
 * @example
 * export const Env = config(v.object({ DATABASE_URL: v.string(), POOL_SIZE: v.optional(v.number(), 5) }));
 */
export function config<S extends Schema>(schema: S, options: ConfigOptions = {}): Token<OutputOf<S>> {
  requireSchema(schema, "config");
  checkOptions("config", options, "source");
  const { source } = options;
  if (typeof source === "function" ? source.length : source !== undefined && source !== Object(source))
    throw new TypeError(
      "config's source must be an object of variables, or a function of no arguments that gives one.",
    );

  const [first, second] = declaredKeysOf(schema) ?? [];
  const key = token<OutputOf<S>>(`config(${first ?? ""}${second ? ", ..." : ""})`, {
    factory: () =>
      typeof source === "function"
        ? after((source as () => unknown)(), read, schema)
        : read(source ?? hostEnvironment(schema), schema),
  });
  configs.add(key);
  checkEnvironmentWith(problemsOf);
  return key;
}
