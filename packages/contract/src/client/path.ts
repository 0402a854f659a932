import { textOf } from "./fields.js";

type Params = Readonly<Record<string, unknown>>;

/** An escaped character, or a parameter: `:id`, `:"pet-id"`, `*rest` or a bare `*`. */
const TOKEN = /\\(.)|([:*])(?:"(.+?)"|([$\w\x80-\uffff]+))?/g;

const percent = (character: string): string => `%${character.charCodeAt(0).toString(16)}`;

export function encodeSegment(name: string, value: unknown): string {
  const text = textOf(value ?? "");
  // A URL drops or resolves these segments however they are escaped, and the request would reach another route.
  if (/^\.{0,2}$/.test(text))
    throw new TypeError(`The path parameter "${name}" cannot be missing, empty, "." or "..".`);
  return encodeURIComponent(text);
}

/**
 * A path with its parameters in place. An optional part is left out unless they are all given. A parameter in
 * `escaped` is written already.
 */
export function fillPath(pattern: string, params: Params, escaped?: ReadonlyMap<string, string>): string {
  const nameOf = ([, , , quoted, bare]: string[]): string => quoted ?? bare ?? "0";
  const isGiven = (part: string): boolean =>
    [...part.matchAll(TOKEN)].every((token) => token[1] || params[nameOf(token)] !== undefined);

  const path = pattern
    .replace(/\/+(?=\/|\{\/|$)/g, "")
    .replace(/\/\{([$\w-]+)\}(?=\/|$)/g, '/:"$1"')
    .replace(/\/\*$/, "{/*}")
    .replace(/(?<!\\)\{(.*?)\}/g, (_, part: string) => (isGiven(part) ? part : ""));
  return path.replace(TOKEN, (...token: string[]) => {
    if (token[1]) return token[1];
    const name = nameOf(token);
    if (escaped?.has(name)) return escaped.get(name)!;
    const value = params[name];
    const segments = token[2] === "*" && typeof value === "string" ? value.split("/") : [value].flat();
    // More segments would reach another route.
    if (token[2] === ":" && segments.length > 1) throw new TypeError(`The path parameter "${name}" cannot be a list.`);
    const text = (segments.length ? segments : [""]).map((segment) => encodeSegment(name, segment)).join("/");
    // Where parameters share a segment, as in `:name.:ext`, no value may look like the text between them.
    return /[:*][^/]*[:*]/.test(path) ? text.replace(/[^\da-z%/]/gi, percent) : text;
  });
}
