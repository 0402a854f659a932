// Linking leaves no `$ref` behind, so where each part was written, and which parts were referred to, is kept here.
import { isNode } from "./model.js";

export interface Place {
  /** Empty for the document itself. */
  readonly file: string;
  readonly keys: readonly string[];
  /** What to call the part, where another has taken its name. */
  readonly title?: string;
}

const places = new WeakMap<object, Place>();
const targets = new WeakSet<object>();

/** Gives `data` back. A part that a YAML alias repeats keeps its first place. */
export function notePlaces(data: unknown, file: string, keys: readonly string[] = []): unknown {
  if (!isNode(data) || places.has(data)) return data;
  places.set(data, { file, keys });
  for (const [key, child] of Object.entries(data)) notePlaces(child, file, [...keys, key]);
  return data;
}

/** For a part that is made in place of another. */
export const setPlace = (node: object, place: Place): void => void places.set(node, place);

export const noteTarget = (node: object): void => void targets.add(node);

/** Whether a `$ref` pointed to it. */
export const isTarget = (node: object): boolean => targets.has(node);

export const placeOf = (node: object): Place => places.get(node) ?? { file: "", keys: [] };

/** The place of a part, or of something beneath it, as a `$ref` would give it. */
export function pointerTo(node: object, ...beneath: string[]): string {
  const { file, keys } = placeOf(node);
  return `${file}#${[...keys, ...beneath].map((key) => `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`).join("")}`;
}
