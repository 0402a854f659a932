// An endpoint's `encoding`, which tells the client where an operation departs from OpenAPI's defaults.
import { isNode, type FieldEncoding } from "../../openapi/model.js";
import type { Gaps } from "../gaps.js";
import type { Code } from "../text/layout.js";
import { literal } from "../text/literals.js";

export type Style = Omit<FieldEncoding, "headers">;
export type Styles = Record<string, Style>;

export interface Encoding {
  params?: Styles;
  query?: Styles;
  headers?: Styles;
  body?: Styles;
  accept?: string;
  redirects?: boolean;
}

const STYLES = /^(?:simple|label|matrix|form|spaceDelimited|pipeDelimited|deepObject)$/;

/** The style of a parameter or a field, if OpenAPI has such a style. */
export function knownStyle(owner: Style, gaps: Gaps): string | undefined {
  if (owner.style === undefined || STYLES.test(owner.style)) return owner.style;
  gaps.add("OpenAPI 3.1 has no such style, so the default one is used.", owner, "style");
  return undefined;
}

/** A value without the objects in it that say nothing. */
function pruned(value: unknown): unknown {
  if (!isNode(value)) return value ?? undefined;
  const entries = Object.entries(value).map(([key, each]) => [key, pruned(each)] as const);
  const given = entries.filter(([, each]) => each !== undefined);
  return given.length ? Object.fromEntries(given) : undefined;
}

export function encodingOf(encoding: Encoding): Code | undefined {
  const given = pruned({ ...encoding, redirects: encoding.redirects || undefined });
  return given === undefined ? undefined : literal(given);
}
