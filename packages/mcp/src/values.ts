// Checks on values that come from outside: options, and an agent's arguments.

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const isText = (value: unknown): value is string => typeof value === "string" && value.trim() !== "";

/** Throws unless `given` is an object with no key but the known ones, since a misspelt key would be lost in silence. */
export function requireKeys(owner: string, given: unknown, known: readonly string[]): void {
  const unknown = isRecord(given) && Object.keys(given).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new TypeError(`${owner} takes { ${known.join(", ")} }${unknown === false ? "" : `, not "${unknown}"`}.`);
}
