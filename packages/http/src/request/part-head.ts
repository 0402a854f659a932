import { ResponseStatusError } from "../protocol/errors.js";
import { parameterOf } from "../protocol/media-type.js";
import { malformed } from "./boundaries.js";
import { decodeEscapes } from "./fields.js";
import { decodeText } from "./text.js";

const [CR, LF] = [0x0d, 0x0a];
const MAX_HEAD_BYTES = 16384;

/** What the headers of one part say. */
export interface PartHead {
  readonly name: string;
  /** As the client sent it, folders and all. */
  readonly path: string | undefined;
  /** Its `Content-Type`, or empty. */
  readonly type: string;
}

export function tooManyParts(limit: number): ResponseStatusError {
  return new ResponseStatusError(413, `The multipart body has more parts than the limit of ${limit}.`);
}

/** A part with no body needs no blank line (RFC 2046). Any line that is no header could be a value that would be lost. */
function isOnlyHeaders(bytes: Uint8Array): boolean {
  const lines = new TextDecoder().decode(bytes).split("\r\n").slice(1);
  return lines.pop() === "" && lines.every((line) => /^([\w-]+:|[ \t])/.test(line));
}

/** Where a part's content begins, after the blank line; -1 if that may yet come. `from` skips what has been searched. */
export function contentStartOf(bytes: Uint8Array, isWhole: boolean, from = 0): number {
  const end = Math.min(bytes.length, MAX_HEAD_BYTES);
  for (let at = Math.max(from, 3); at < end; at++)
    if (bytes[at] === LF && bytes[at - 1] === CR && bytes[at - 2] === LF && bytes[at - 3] === CR) return at + 1;
  if (!isWhole && end < MAX_HEAD_BYTES) return -1;
  if (isWhole && bytes.length <= MAX_HEAD_BYTES && isOnlyHeaders(bytes)) return bytes.length;
  throw malformed(`has a part whose headers do not end within ${MAX_HEAD_BYTES} bytes`);
}

/** Browsers send a quote or a line break in a name as a percent-escape, and nothing else. */
const unescapeName = (name: string): string => name.replace(/%(22|0D|0A)/g, decodeURIComponent);

function pathOf(disposition: string): string | undefined {
  const extended = /^utf-8'[^']*'(.*)$/i.exec(parameterOf(disposition, "filename*") ?? "");
  const plain = parameterOf(disposition, "filename");
  try {
    return extended ? decodeEscapes(extended[1]!) : plain && unescapeName(plain);
  } catch {
    throw malformed("has a file name that is not valid UTF-8");
  }
}

/** A name that cannot lead out of the folder that it is joined to. Windows drops trailing dots and spaces, so `.. ` could. */
export function fileNameOf(path: string): string {
  const name = path.split(/[/\\]/).at(-1)!.replaceAll("\0", "");
  return /^[. ]*$/.test(name) ? "" : name;
}

export function parseHead(bytes: Uint8Array, charset: string | undefined): PartHead {
  // A line that begins with a blank goes on with the header before it.
  const lines = decodeText(bytes, charset)
    .replace(/\r\n(?=[ \t])/g, "")
    .split("\r\n");
  const header = (name: string): string =>
    lines
      .find((line) => line.toLowerCase().startsWith(name))
      ?.slice(name.length)
      .trim() ?? "";

  const disposition = header("content-disposition:");
  const name = parameterOf(disposition, "name");
  if (name === undefined) throw malformed("has a part with no name");
  if (!/^(|binary|[78]bit)$/i.test(header("content-transfer-encoding:")))
    throw malformed("uses a Content-Transfer-Encoding");
  return { name: unescapeName(name), path: pathOf(disposition), type: header("content-type:") };
}
