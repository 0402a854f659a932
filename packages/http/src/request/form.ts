import type { Content } from "../protocol/content.js";
import { ResponseStatusError } from "../protocol/errors.js";
import { decodeEscapes, parseFields } from "./fields.js";
import { charsetOf, decodeText } from "./text.js";

/** In a legacy charset, the second byte of a character may be sent unescaped, so whole ASCII runs are decoded together. */
function decodeLegacy(text: string, charset: string): string {
  return text.replace(/%[\da-f]{2}[ -~]*/gi, (run) => {
    const bytes = Array.from(run.matchAll(/%([\da-f]{2})|./gi), ([character, hex]) =>
      hex ? parseInt(hex, 16) : character.charCodeAt(0),
    );
    // The space keeps the first bytes from being read as a byte-order mark.
    return decodeText(new Uint8Array([0x20, ...bytes]), charset).slice(1);
  });
}

/** Parses a URL-encoded form. A legacy charset, declared or in a `_charset_` field, applies to its percent-escapes too. */
export function parseForm(
  content: Content,
  declared: string | undefined,
  limit: number,
): Record<string, string | string[]> {
  const text = decodeText(content, declared);
  if (text.includes("\0")) {
    throw new ResponseStatusError(
      400,
      "The form has NUL bytes. If it is UTF-16, declare that charset or add a byte-order mark.",
    );
  }
  // A form escapes its own line breaks, so those at the end were added by the editor that saved it.
  let end = text.length;
  while (text[end - 1] === "\n" || text[end - 1] === "\r") end--;
  const parseAs = (label: string | undefined): Record<string, string | string[]> => {
    const charset = charsetOf(content, label);
    const decode = /^utf/i.test(charset) ? decodeEscapes : (part: string): string => decodeLegacy(part, charset);
    return parseFields(text.slice(0, end), limit, "form", decode);
  };
  const named = declared === undefined && /(?:^|&)_charset_=([\w-]+)/.exec(text)?.[1];
  try {
    if (named) return parseAs(named);
  } catch {
    // The field is then one like any other.
  }
  return parseAs(declared);
}
