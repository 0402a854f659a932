import { JSON_SUFFIX, type PartKind } from "@di-http/schema/internal";
import { bytesOf } from "../protocol/content.js";
import { ResponseStatusError } from "../protocol/errors.js";
import { BYTES, FORM, isJson, mediaTypeOf, parameterOf, TEXT } from "../protocol/media-type.js";
import { Splitter } from "./boundaries.js";
import { addField, createFields } from "./fields.js";
import { contentStartOf, fileNameOf, parseHead, tooManyParts, type PartHead } from "./part-head.js";
import { decodeText } from "./text.js";

// The platform's `formData()` has no limit on parts, garbles text silently and differs between runtimes.

type KindOf = (name: string) => PartKind | undefined;

interface Part {
  readonly head: Uint8Array;
  readonly content: Uint8Array;
}

function partsOf(bytes: Uint8Array, contentType: string, limit: number): Part[] {
  const splitter = new Splitter(contentType, Infinity);
  const parts: Part[] = [];
  for (const { bytes: part, endsPart } of splitter.split(bytes)) {
    if (!endsPart) break;
    if (parts.length >= limit) throw tooManyParts(limit);
    const start = contentStartOf(part, true);
    parts.push({ head: part.subarray(0, start), content: part.subarray(start) });
  }
  splitter.end();
  return parts;
}

/** A browser fills a field named `_charset_` with the charset of the whole form, wherever that field stands. */
function charsetFieldOf(parts: readonly Part[]): string | undefined {
  const lenient = new TextDecoder();
  const field = parts.find(({ head }) => /;\s*name="?_charset_[";\r]/i.test(lenient.decode(head)));
  return lenient.decode(field?.content).trim() || undefined;
}

const isTextual = (mediaType: string): boolean =>
  isJson(mediaType) || mediaType === FORM || /^$|^text\/|^application\/(.*\+)?xml$/.test(mediaType);

/** Clients differ in whether they name a file, and in how they label text, so where a schema is sure it decides. */
function readingOf({ path, type }: PartHead, wanted: PartKind | undefined): "file" | "text" | "json" {
  const mediaType = mediaTypeOf(type);
  if ((wanted === "object" || wanted === "list") && isJson(mediaType)) return "json";
  if (path !== undefined) return wanted === "object" && ["", TEXT, BYTES].includes(mediaType) ? "json" : "file";
  if (wanted === "file") return mediaType && mediaType !== TEXT ? "file" : "text";
  return wanted || isTextual(mediaType) ? "text" : "file";
}

/** Parses `multipart/form-data` into strings and `File`s. A part that holds a field as JSON gets the key that says so. */
export function parseMultipart(
  bytes: Uint8Array,
  contentType: string,
  partLimit: number,
  kindOf?: KindOf,
): Record<string, unknown> {
  const parts = partsOf(bytes, contentType, partLimit);
  const named = charsetFieldOf(parts);
  try {
    if (named) return fieldsOf(parts, named, kindOf);
  } catch {
    // The field is then one like any other.
  }
  return fieldsOf(parts, parameterOf(contentType, "charset"), kindOf);
}

function fieldsOf(
  parts: readonly Part[],
  charset: string | undefined,
  kindOf: KindOf | undefined,
): Record<string, unknown> {
  const fields = createFields<unknown>();
  for (const { head: headBytes, content } of parts) {
    const head = parseHead(headBytes, charset);
    const { name, path, type } = head;
    // A file input left empty sends a part with an empty file name and no bytes.
    if (path === "" && !content.length) continue;
    const wanted = kindOf?.(name);
    const reading = readingOf(head, wanted);
    if (reading === "file") {
      addField(fields, name, new File([content], fileNameOf(path ?? ""), { type: type || BYTES }));
      continue;
    }
    // A browser sends a Blob's bytes as they are, whatever the form's charset.
    const text = decodeText(content, parameterOf(type, "charset") ?? (path === undefined ? charset : undefined));
    // Some clients label every part as JSON, even one plain item of a list.
    const isItem = wanted === "list" && path === undefined && !/^\s*(["[]|null\s*$)/.test(text);
    const isMarked = reading === "json" && text && !isItem && !name.endsWith(JSON_SUFFIX);
    addField(fields, isMarked ? name + JSON_SUFFIX : name, text);
  }
  return fields;
}

/** Holds each JSON part of one body to `limit` bytes, and all of them together to about as many values. */
export class JsonParts {
  readonly #limit: number;
  #values = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  admit(text: string): void {
    const limit = this.#limit;
    if (text.length > limit || (text.length * 3 > limit && bytesOf(text).length > limit))
      throw new ResponseStatusError(413, `A JSON part is larger than the limit of ${limit} bytes.`);
    for (let at = 0; at < text.length; at++)
      if (text[at] === "," || text[at] === "[" || text[at] === "{") this.#values++;
    if (this.#values > limit)
      throw new ResponseStatusError(413, `The JSON parts together hold more values than the limit of ${limit}.`);
  }
}
