import { token, type Key, type Token } from "@di-http/core";
import { exchangeOf } from "../pipeline/exchange.js";
import type { HttpRequest } from "../request/http-request.js";
import type { MaybePromise } from "../maybe-promise.js";

/**
 * A value, a container key that holds it, or a function that gives it and may call `inject`. The last two are read
 * once, when the app starts. `undefined` fits so that an environment variable does; a missing secret is an error.
 */
export type Setting<T> = T | undefined | Token<T | undefined> | symbol | (() => MaybePromise<T | undefined>);

export interface Settings<Prepared> {
  readonly deps: readonly Key<unknown>[];
  read(request: HttpRequest): MaybePromise<Prepared>;
}

function isKey(value: unknown): value is Key<unknown> {
  if (typeof value === "symbol") return true;
  return typeof (value as Token<unknown> | undefined)?.description === "string" && Object.keys(value!).length === 1;
}

/** A function that takes arguments is itself the value, as jose's key sets are. */
const isFactory = (value: unknown): value is () => unknown => typeof value === "function" && value.length === 0;

/**
 * Has `prepare` check some settings as early as they can be known: now, or else when a container starts the app.
 * `confirm` is a further check that takes time, and so always waits for the start.
 */
export function settingsOf<Name extends string, Prepared>(
  owner: string,
  given: Partial<Record<Name, unknown>>,
  prepare: (values: Partial<Record<Name, unknown>>) => Prepared,
  confirm?: (prepared: Prepared) => unknown,
): Settings<Prepared> {
  const late = Object.entries(given).filter(([, value]) => isKey(value) || isFactory(value));
  if (!late.length) {
    const prepared = prepare(given);
    const deps = confirm ? [token(`${owner}()`, { factory: () => confirm(prepared) })] : [];
    return { deps, read: () => prepared };
  }

  const deps = late.map(([, value]) => value).filter(isKey);
  async function factory(...resolved: unknown[]): Promise<Prepared> {
    const entries = late.map(async ([name, source]) => {
      const value = await (isFactory(source) ? source() : resolved[deps.indexOf(source as Key<unknown>)]);
      if (value == null) throw missing(`${owner}'s ${name}`);
      return [name, value] as const;
    });
    const prepared = prepare({ ...given, ...Object.fromEntries(await Promise.all(entries)) });
    await confirm?.(prepared);
    return prepared;
  }
  const key = token<Prepared>(`${owner}()`, { deps, factory });
  return { deps: [key], read: (request) => exchangeOf(request).resolve(key) };
}

export function missing(what: string): TypeError {
  return new TypeError(`${what} is empty or undefined. If it comes from the environment, check that it is set.`);
}

/** Gives the one option of several that is present. */
export function oneOf<Name extends string>(
  owner: string,
  options: Partial<Record<Name, unknown>> | undefined,
  names: readonly Name[],
): Name {
  const present = names.filter((name) => options?.[name] != null);
  if (present.length === 1) return present[0]!;
  if (present.length) throw new TypeError(`${owner} takes ${present.join(" or ")}, but only one of them.`);
  const named = names.find((name) => options && name in options);
  throw named ? missing(`${owner}'s ${named}`) : new TypeError(`${owner} needs one of: ${names.join(", ")}.`);
}
