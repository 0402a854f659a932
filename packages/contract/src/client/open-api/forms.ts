import { fieldsOf } from "../fields.js";
import { isJson } from "../json.js";
import type { Style, Styles } from "./encoding.js";
import { stringifyExactly } from "./numbers.js";
import { escapeFor, isStructured, itemText, listOf, pairsOf, unescaped } from "./styles.js";

interface Part {
  readonly name: string;
  readonly content: string | Blob;
  readonly type?: string;
}

const styleOf = (styles: Styles | undefined, name: string): Style =>
  (styles && Object.hasOwn(styles, name) && styles[name]) || {};

/** A field that has any of these is written as a parameter is. Any other is written by its media type. */
const isStyled = ({ style, explode, allowReserved }: Style): boolean =>
  (style ?? explode ?? allowReserved) !== undefined;

function encodedPairs(name: string, value: unknown, style: Style): string[] {
  return pairsOf(name, value, style, escapeFor(style)).map((pair) => pair.join("="));
}

export function queryOf(values: unknown, styles: Styles | undefined): string {
  return fieldsOf(values)
    .flatMap(([name, value]) => encodedPairs(name, value, styleOf(styles, name)))
    .join("&");
}

/** By default a list has a part for each item, and an object is JSON. A field that is declared as JSON is one part. */
function partsOf(name: string, value: unknown, { contentType }: Style): Part[] {
  const declared = contentType
    ?.split(",")
    .find((type) => !type.includes("*"))
    ?.trim();
  const items = listOf(value) ?? (value === null ? [] : [value]);
  const isFile = (item: unknown): item is Blob | Uint8Array => item instanceof Blob || item instanceof Uint8Array;
  if (declared && isJson(declared) && !items.some(isFile))
    return [{ name, content: stringifyExactly(value, []), type: declared }];
  return items.map((item) => {
    if (!isFile(item))
      return { name, content: itemText(item), type: isStructured(item) ? "application/json" : declared };
    const content = item instanceof Blob ? item : new Blob([item as Uint8Array<ArrayBuffer>]);
    return { name, content, type: content.type || (declared ?? "application/octet-stream") };
  });
}

export function urlEncodedOf(values: unknown, styles: Styles | undefined): string {
  const pairs = fieldsOf(values).flatMap(([name, value]) => {
    const style = styleOf(styles, name);
    if (isStyled(style)) return encodedPairs(name, value, { ...style, contentType: undefined });
    return partsOf(name, value, style).flatMap(({ content }) => {
      if (content instanceof Blob) throw new TypeError(`The file "${name}" can only be a field of a multipart body.`);
      return encodedPairs(name, content, {});
    });
  });
  return pairs.join("&").replaceAll("%20", "+");
}

function headOf({ name, content, type }: Part): string {
  const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const file = content instanceof Blob ? `; filename=${quoted((content as File).name || "blob")}` : "";
  return `Content-Disposition: form-data; name=${quoted(name)}${file}\r\n${type ? `Content-Type: ${type}\r\n` : ""}`;
}

/** FormData would change line breaks, and gives a part a media type only by making a file of it. */
export function multipartOf(values: unknown, styles: Styles | undefined): Blob {
  const parts = fieldsOf(values).flatMap(([name, value]): Part[] => {
    const style = styleOf(styles, name);
    const holdsFile = (listOf(value) ?? [value]).some((item) => item instanceof Blob);
    if (!isStyled(style) || holdsFile) return partsOf(name, value, style);
    const pairs = pairsOf(name, value, { ...style, contentType: undefined }, unescaped);
    return pairs.map(([key, content]) => ({ name: key, content }));
  });
  const boundary = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const pieces = parts.flatMap((part) => [`--${boundary}\r\n${headOf(part)}\r\n`, part.content, "\r\n"]);
  return new Blob([...pieces, `--${boundary}--\r\n`], { type: `multipart/form-data; boundary=${boundary}` });
}
