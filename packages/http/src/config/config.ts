import { token, type Token } from "@di-http/core";
import { checkOptions } from "@di-http/core/internal";
import { declaredKeysOf, requireSchema, type OutputOf, type Schema } from "@di-http/schema/internal";
import { defineModule } from "../app/module.js";
import { StartupError, type StartupProblem } from "../app/problems.js";
import { after, type MaybePromise } from "../maybe-promise.js";
import { ConfigError, problemOf } from "./faults.js";
import { hostEnvironment } from "./source.js";
import { validateVariables } from "./validate.js";
import { variablesFor, withBindings } from "./variables.js";

/** Options of `config`. */
export interface ConfigOptions {
  /** Read in place of the environment: an object, or a function that gives one. It may be async, and may call `inject`. */
  source?: object | (() => MaybePromise<object>);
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

/** Reports the bad variables of every config that an app reaches. Any other failure is left for the start to meet. */
const Config = defineModule({
  name: "config",
  setup: ({ app, onStart }) =>
    onStart(async (keys) => {
      const reached = [...keys].filter((key) => configs.has(key as object));
      const failures = await Promise.all(
        reached.map((key) => app.container.resolveAsync(key).catch((error: unknown) => error)),
      );
      const problems = distinct(
        failures.flatMap((failure) => (failure instanceof ConfigError ? failure.problems : [])),
      );
      if (problems.length) throw new StartupError(problems);
    }),
});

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
    deps: [Config],
    factory: () =>
      typeof source === "function"
        ? after((source as () => unknown)(), read, schema)
        : read(source ?? hostEnvironment(schema), schema),
  });
  configs.add(key);
  return key;
}
