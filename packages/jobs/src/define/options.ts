/** Refuses an option with an unknown name, since a misspelt one would be ignored in silence. */
export function checkOptions(owner: string, options: unknown, known: readonly string[]): void {
  const isObject = typeof options === "object" && !Array.isArray(options);
  const unknown = isObject && Object.keys(options ?? {}).find((key) => !known.includes(key));
  if (unknown || !isObject)
    throw new TypeError(`${owner} takes { ${known.join(", ")} }${unknown ? `, not "${unknown}"` : ""}.`);
}

/** Refuses the arguments that follow the last one taken. The index that `map` and `Array.from` add is let through. */
export function refuseExtra(owner: string, extra: readonly unknown[]): void {
  if (extra.some((argument) => argument !== undefined) && !Number.isInteger(extra[0]))
    throw new TypeError(`${owner} was given more arguments than it takes.`);
}
