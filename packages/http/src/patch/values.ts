/** An object or an array. */
export type Branch = Record<string, unknown>;

/** Why an operation cannot be applied. */
export class Unfit extends Error {}

/** A Date, bytes and anything else with a JSON form of its own is one value, with no members to patch. */
export function isBranch(value: unknown): value is Branch {
  if (Array.isArray(value)) return true;
  return Object.prototype.toString.call(value) === "[object Object]" && typeof (value as Branch).toJSON !== "function";
}

/** Sets an own property, whatever setter or `__proto__` the key would otherwise reach. */
export function put(branch: Branch, key: string, value: unknown): void {
  Object.defineProperty(branch, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Makes deep copies within a depth and a total size, which is counted in about the bytes of their JSON. */
export class Copier {
  size = 0;
  depth = 0;
  readonly #maxDepth: number;
  readonly #maxSize: number;

  constructor(maxDepth = Infinity, maxSize = Infinity) {
    this.#maxDepth = maxDepth;
    this.#maxSize = maxSize;
  }

  copy(value: unknown, depth = 1): unknown {
    this.size += typeof value === "string" ? value.length + 3 : 2;
    if (this.size > this.#maxSize) throw new Unfit(`it copies more than the limit of ${this.#maxSize} bytes`);
    if (!isBranch(value)) return value instanceof Date ? new Date(value) : value;
    if (depth > this.#maxDepth) throw new Unfit(`it nests deeper than the limit of ${this.#maxDepth} levels`);
    this.depth = Math.max(this.depth, depth);
    if (Array.isArray(value)) return value.map((item) => this.copy(item, depth + 1));

    const copy = Object.create(Object.getPrototypeOf(value) as object | null) as Branch;
    for (const key of Object.keys(value)) {
      this.size += key.length + 3;
      put(copy, key, this.copy(value[key], depth + 1));
    }
    return copy;
  }
}

const jsonOf = (value: unknown): unknown => {
  const { toJSON } = Object(value) as { toJSON?: unknown };
  return typeof toJSON === "function" ? toJSON.call(value) : value;
};

const keysOf = (branch: Branch): string[] => Object.keys(branch).filter((key) => branch[key] !== undefined);

/** Whether a client would see two values as the same JSON. The order of keys does not count. */
export function isEqual(first: unknown, second: unknown): boolean {
  const [a, b] = [jsonOf(first), jsonOf(second)];
  if (!isBranch(a) || !isBranch(b)) return a === b;
  const keys = keysOf(a);
  return (
    Array.isArray(a) === Array.isArray(b) &&
    keys.length === keysOf(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && isEqual(a[key], b[key]))
  );
}
