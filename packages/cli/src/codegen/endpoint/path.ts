import { HOLE } from "../../openapi/endpoints.js";

const escaped = (text: string): string => text.replace(/[\\:*{}()[\]+!]/g, "\\$&");

export const holesIn = (template: string): string[] => Array.from(template.matchAll(HOLE), ([, name]) => name!);

/** Why no route can have this template, if that is so. */
export function faultOf(template: string): string | undefined {
  const holes = holesIn(template);
  if (/[?#]/.test(template.replace(HOLE, ""))) return "A path cannot hold a query or a fragment";
  if (template.includes("}{")) return "Two parameters have no text between them";
  if (new Set(holes).size < holes.length) return "Two parameters have one name";
  const unfit = holes.find((name) => !/^[^"/]+$/.test(name) || name === "__proto__");
  return unfit === undefined ? undefined : `A parameter cannot be named ${JSON.stringify(unfit)}`;
}

/** `/pets/{id}` as `/pets/:id`. */
export function routePath(template: string, wildcards: ReadonlySet<string> = new Set()): string {
  // The names of the holes stand at the odd positions.
  const pieces = template.split(HOLE).map((piece, at, all) => {
    if (at % 2 === 0) return escaped(piece);
    const isBare = /^[a-z_$][\w$]*$/i.test(piece) && !/^[\w$\P{ASCII}]/u.test(all[at + 1]!);
    return (wildcards.has(piece) ? "*" : ":") + (isBare ? piece : `"${piece}"`);
  });
  return pieces.join("");
}

/** The segments that all the templates start with, short of a parameter. A last slash keeps its segment beside it. */
export function commonPrefix(templates: readonly string[]): string {
  const [first = [], ...others] = templates.map((template) =>
    template
      .replace(/\/[^/]+\/$/, "/")
      .split("/")
      .slice(1),
  );
  const end = first.findIndex(
    (segment, at) => !/^[^{}]+$/.test(segment) || others.some((segments) => segments[at] !== segment),
  );
  return (end < 0 ? first : first.slice(0, end)).map((segment) => `/${segment}`).join("");
}
