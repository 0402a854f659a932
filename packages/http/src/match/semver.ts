/** Semver ranges over release versions. The `semver` package would outweigh the rest of a Worker's bundle. */

/** Major, minor and patch, as far as they are given: `1.x` is `[1]`. */
function numbersOf(text: string): number[] {
  if (!/^v?(\d+|[x*])(\.(\d+|[x*])){0,2}$/i.test(text)) {
    throw new Error(`"${text}" is not a version such as 1, 1.2 or 1.2.3.`);
  }
  const numbers = text.replace(/^v/i, "").split(".").map(Number);
  const open = numbers.findIndex(Number.isNaN);
  return open < 0 ? numbers : numbers.slice(0, open);
}

/** Compares on the places that `bound` gives, so that 1.4.2 is level with `1.4`. */
function compare(version: readonly number[], bound: readonly number[]): number {
  return bound.map((number, place) => (version[place] ?? 0) - number).find(Boolean) ?? 0;
}

function parseComparator(text: string): (version: readonly number[]) => boolean {
  const [, operator, rest] = /^([<>]=?|[=~^]|)(.*)$/.exec(text)!;
  const bound = numbersOf(rest!);
  const firstNonZero = bound.findIndex(Boolean);
  const fixed = bound.slice(0, operator === "~" ? 2 : firstNonZero < 0 ? 3 : firstNonZero + 1);
  return (version) => {
    const order = compare(version, bound);
    if (operator === "~" || operator === "^") return order >= 0 && compare(version, fixed) === 0;
    return (operator || "=").includes(order < 0 ? "<" : order > 0 ? ">" : "=");
  };
}

/** Reads `1.x`, `^1.2`, `~1.2.3`, `>=1 <3`, `1 - 2` and `1 || 3` as npm does. */
export function parseRange(range: string): (version: string) => boolean {
  const alternatives = range.split("||").map((alternative) =>
    (alternative.trim() || "*")
      .replace(/^(\S+)\s+-\s+(\S+)$/, ">=$1 <=$2")
      .replace(/([<>=~^])\s+/g, "$1")
      .split(/\s+/)
      .map(parseComparator),
  );
  return (version) => {
    const numbers = numbersOf(version);
    return alternatives.some((comparators) => comparators.every((holds) => holds(numbers)));
  };
}
