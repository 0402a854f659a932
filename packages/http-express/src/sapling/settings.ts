import { warn } from "@di-http/core/internal";
import type { AppOptions, Serializer } from "@di-http/http";

/** `createApp`'s options, less the ones that say what to serve. */
export type SaplingOptions = Omit<AppOptions, "controllers" | "routes" | "modules" | "providers">;

let options: SaplingOptions = {};
let serializer: Serializer | undefined;

export function configure(given: SaplingOptions): void {
  if (options.auth && !("auth" in given)) {
    warn(
      "Sapling.configure replaces the earlier options, so controllers resolved from now on have no auth. Give `auth` again, or `auth: undefined`.",
    );
  }
  options = given;
  if ("serializer" in given) serializer = given.serializer;
}

export const serialize = (value: unknown): string => (serializer ?? JSON).stringify(value);
export const deserialize = <T = unknown>(text: string): T => (serializer ?? JSON).parse(text) as T;

export function setSerializeFn(stringify: (value: never) => string): void {
  const earlier = serializer ?? JSON;
  serializer = { stringify: stringify as Serializer["stringify"], parse: (text) => earlier.parse(text) as unknown };
}

export function setDeserializeFn(parse: (text: string) => unknown): void {
  const earlier = serializer ?? JSON;
  serializer = { stringify: (value) => earlier.stringify(value), parse };
}

/** Today's options, with a serializer that follows later changes. */
export function currentOptions(): SaplingOptions {
  return Object.defineProperty({ ...options }, "serializer", { get: () => serializer, enumerable: true });
}
