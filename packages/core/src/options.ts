import { warn } from "./warnings.js";

// A function refuses an unknown option only if it has done so since its first release. The others warn.

/** Refuses an option with an unknown name, since a misspelt one would be ignored in silence. */
export function checkOptions(owner: string, options: unknown, known: string): void {
  const isObject = typeof options === "object" && !Array.isArray(options);
  const names = known.split(", ");
  const unknown = isObject && Object.keys(options ?? {}).find((key) => !names.includes(key));
  if (unknown || !isObject) throw new TypeError(`${owner} takes { ${known} }${unknown ? `, not "${unknown}"` : ""}.`);
}

/** Warns of an option that looks like a misspelling of a known one. Any other key is the caller's own, and is ignored. */
export function warnOfTypos(owner: string, options: unknown, known: string): void {
  if (typeof options !== "object" || options === null) return;
  const names = known.split(", ");
  for (const key of Object.keys(options)) {
    if (names.includes(key)) continue;
    const meant = names.find((name) => !(name in options) && isNearMiss(key, name));
    if (meant) warn(`${owner} ignores the option "${key}". Did you mean "${meant}"?`);
  }
}

/** Whether two names differ only in case and separators, or by one letter added, lost, changed or moved by a place. */
function isNearMiss(typed: string, name: string): boolean {
  const [a, b] = [typed.toLowerCase().replace(/[-_]/g, ""), name.toLowerCase()];
  if (a === b) return true;
  // Short words are a letter apart by chance, as "id" and "ip" are.
  if (Math.max(a.length, b.length) < 4) return false;
  let at = 0;
  while (a[at] === b[at]) at++;
  const sameAfter = (inA: number, inB: number): boolean => a.slice(at + inA) === b.slice(at + inB);
  const swapped = a[at] === b[at + 1] && a[at + 1] === b[at] && sameAfter(2, 2);
  return swapped || sameAfter(1, 1) || sameAfter(1, 0) || sameAfter(0, 1);
}

/** Whether arguments follow the last one taken. The index that `map` and `Array.from` add does not count. */
function hasExtra(extra: readonly unknown[]): boolean {
  const isIndex = Number.isInteger(extra[0]) && (extra.length === 1 || Array.isArray(extra[1]));
  return !isIndex && extra.some((argument) => argument !== undefined);
}

export function refuseExtra(owner: string, extra: readonly unknown[], advice = ""): void {
  if (hasExtra(extra)) throw new TypeError(`${owner} was given more arguments than it takes.${advice}`);
}

export function warnOfExtra(owner: string, extra: readonly unknown[], advice = ""): void {
  if (hasExtra(extra)) warn(`${owner} was given more arguments than it takes, and ignores the rest.${advice}`);
}

/** Only a class has a `prototype` that cannot be replaced. */
export function isClass(value: unknown): value is new (...args: never[]) => object {
  return typeof value === "function" && Object.getOwnPropertyDescriptor(value, "prototype")?.writable === false;
}
