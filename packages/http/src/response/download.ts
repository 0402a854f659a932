import { warnOfTypos } from "@di-http/core/internal";
import { bytesOf } from "../protocol/content.js";
import { ResponseEntity } from "./entity.js";
import { percentEncode } from "./redirect.js";
import { isStream } from "./result.js";

export interface DownloadOptions {
  /** Defaults to a Blob's own type, then to the route's `@Produces`, then to `application/octet-stream`. */
  type?: string;
  /** Lets the browser show the file rather than save it. */
  inline?: boolean;
}

/** A `Content-Disposition` value. A name that is not plain ASCII is given a second time, exactly. */
export function dispositionOf(kind: "inline" | "attachment", filename: string): string {
  const plain = filename.replace(/[^ -~]|["\\%]/gu, "_");
  const exact = plain === filename ? "" : `; filename*=UTF-8''${filename.replace(/[^\w.~-]+/g, percentEncode)}`;
  return `${kind}; filename="${plain}"${exact}`;
}

/** A file for the client to save, under a name in any script. Unless it is a stream, the client may ask for a `Range`. */
export function download(
  content: string | Uint8Array | ArrayBuffer | Blob | ReadableStream | AsyncIterable<Uint8Array | string>,
  filename: string,
  options: DownloadOptions = {},
): ResponseEntity {
  warnOfTypos("download", options, "type, inline");
  const { type, inline } = options;
  return new ResponseEntity(typeof content === "string" ? bytesOf(content) : content, {
    "Content-Disposition": dispositionOf(inline ? "inline" : "attachment", filename),
    "Content-Type": type,
    "Accept-Ranges": isStream(content) ? undefined : "bytes",
  });
}
