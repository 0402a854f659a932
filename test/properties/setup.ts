import { Container } from "@di-http/core";
import { createApp, type AppOptions, type RouteDefinition, type Schema } from "@di-http/http";
import { testFetch } from "@di-http/itty";
import fc from "fast-check";

// `RUNS=20000 SEED=7 npx vitest run test/properties` searches further.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 300) });

/** Lets any value through as it is. */
export const anything: Schema = { "~standard": { vendor: "test", validate: (value) => ({ value }) } };

export const serve = (routes: RouteDefinition[], options?: AppOptions) =>
  testFetch(createApp({ container: new Container(), routes, ...options }));

/** Text put together from pieces that mean something to a parser, which random characters would seldom hit. */
export const madeOf = (pieces: readonly string[], constraints: fc.ArrayConstraints = {}) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 12, ...constraints }).map((chosen) => chosen.join(""));

/** Any well-formed text, with a taste for what delimits fields, lines and quotes. */
export const text = fc.oneof(
  fc.string({ unit: "binary" }),
  madeOf([...Array.from(" \t\r\n\"'\\%+&=;:,-aé€😀"), "\r\n", "%22", "__proto__", "constructor", "data: "], {
    maxLength: 6,
  }),
);

/** Each key with its values, which is how a query or a form reads whether or not a key repeats. */
export function grouped<T>(entries: Iterable<readonly [string, T | T[]]>): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const [key, value] of entries) groups.set(key, [...(groups.get(key) ?? []), ...([value].flat() as T[])]);
  return groups;
}
