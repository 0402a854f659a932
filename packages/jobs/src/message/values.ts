// A job's data as JSON. What JSON lacks is an object with one key that starts with `$`, such as `{ "$bigint": "7" }`.
// A key of the data's own that starts with `$` gets a second one. This is a stored format: docs/app/jobs.md describes it.

const SUPPORTED = "JSON, undefined, Date, bigint, Map, Set, URL and Uint8Array";

/** Compared by shape rather than with `Object.prototype`, so that an object of another realm passes. */
function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}

function toBase64(bytes: Uint8Array): string {
  let text = "";
  for (const byte of bytes) text += String.fromCharCode(byte);
  return btoa(text);
}

/** A loop, since `Object.entries` and `Object.fromEntries` take several times as long. */
function mapFields(
  fields: object,
  rename: (key: string) => string,
  convert: (item: unknown, key: string) => unknown,
): object {
  const copy: Record<string, unknown> = {};
  for (const key of Object.keys(fields)) {
    const value = convert((fields as Record<string, unknown>)[key], key);
    // Assigning to a name that a prototype has would run the setter of `__proto__`, or throw where built-ins are frozen.
    if (key in copy) Object.defineProperty(copy, rename(key), { value, ...ORDINARY });
    else copy[rename(key)] = value;
  }
  return copy;
}

const ORDINARY = { enumerable: true, writable: true, configurable: true };
const escapeKey = (key: string): string => (key[0] === "$" ? `$${key}` : key);
const unescapeKey = (key: string): string => (key[0] === "$" ? key.slice(1) : key);

/** `above` holds the objects that lead to `value`, and `path` their keys. */
function encodeAt(value: unknown, above: unknown[], path: (string | number)[]): unknown {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
  if (value === undefined) return { $undefined: true };
  if (typeof value === "bigint") return { $bigint: String(value) };
  if (typeof value === "number") {
    if (Object.is(value, -0)) return { $number: "-0" };
    return Number.isFinite(value) ? value : { $number: String(value) };
  }

  const refuse = (reason: string): never => {
    throw new TypeError(`${["data", ...path].join(".")} ${reason}.`);
  };
  const inner = (item: unknown, key: string | number): unknown => {
    above.push(value);
    path.push(key);
    const encoded = encodeAt(item, above, path);
    above.pop();
    path.pop();
    return encoded;
  };

  if (typeof value !== "object") return refuse(`is a ${typeof value}, and a job can hold only ${SUPPORTED}`);
  if (above.includes(value)) return refuse("contains itself");
  if (Array.isArray(value)) return Array.from(value, inner);
  if (isPlain(value)) return mapFields(value, escapeKey, inner);
  if (value instanceof Date)
    return Number.isNaN(value.getTime()) ? refuse("is an invalid date") : { $date: value.toISOString() };
  if (value instanceof Map) return { $map: Array.from(value, inner) };
  if (value instanceof Set) return { $set: Array.from(value, inner) };
  if (value instanceof Uint8Array) return { $bytes: toBase64(value) };
  if (value instanceof URL) return { $url: value.href };
  return refuse(`is an instance of ${value.constructor?.name || "a class"}, and a job can hold only ${SUPPORTED}`);
}

/** A copy that survives `JSON.stringify`. Throws, naming the place, at anything that would not come back as it went. */
export function encodeValue(value: unknown): unknown {
  return encodeAt(value, [], []);
}

const DECODERS: Record<string, (stored: never) => unknown> = {
  $undefined: () => undefined,
  $bigint: (digits: string) => BigInt(digits),
  $number: (text: string) => Number(text),
  $date: (text: string) => new Date(text),
  $map: (entries: unknown[]) => new Map(entries.map(decodeValue) as [unknown, unknown][]),
  $set: (items: unknown[]) => new Set(items.map(decodeValue)),
  $bytes: (base64: string) => Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)),
  $url: (href: string) => new URL(href),
};

/** The reverse of `encodeValue`. What it is given stays as it is, to be read again by a later attempt. */
export function decodeValue(stored: unknown): unknown {
  if (typeof stored !== "object" || !stored) return stored;
  if (Array.isArray(stored)) return stored.map(decodeValue);
  const keys = Object.keys(stored);
  const tag = keys.find((key) => key[0] === "$" && key[1] !== "$");
  if (!tag) return mapFields(stored, unescapeKey, decodeValue);
  const decode = keys.length === 1 && DECODERS[tag];
  if (!decode) throw new TypeError(`${JSON.stringify(tag)} is no known kind of value.`);
  return decode((stored as Record<string, never>)[tag]!);
}
