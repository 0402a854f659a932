import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { download, ResponseStatusError, type DownloadOptions, type ResponseEntity } from "@di-http/http";

/**
 * A stretch of a file, with as much of a Blob as a response needs. Node's `openAsBlob` counts a size modulo 4 GiB, and
 * so cuts a larger file short.
 */
class FileRange extends Blob {
  override readonly size: number;

  constructor(
    private readonly path: string,
    private readonly start: number,
    end: number,
  ) {
    super();
    this.size = end - start;
  }

  override slice(start = 0, end = this.size): Blob {
    return new FileRange(this.path, this.start + start, this.start + end);
  }

  override stream(): ReadableStream<Uint8Array<ArrayBuffer>> {
    const chunks = this.read();
    return new ReadableStream(
      {
        async pull(controller) {
          const { done, value } = await chunks.next();
          if (done) controller.close();
          else controller.enqueue(value);
        },
        async cancel() {
          await chunks.return(undefined);
        },
      },
      { highWaterMark: 0 },
    );
  }

  override arrayBuffer(): Promise<ArrayBuffer> {
    return new Response(this.stream()).arrayBuffer();
  }

  /** The file is opened at the first read, so a HEAD or a 304 never opens it. */
  private async *read(): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    if (this.size) yield* createReadStream(this.path, { start: this.start, end: this.start + this.size - 1 });
  }
}

/** A file of any size as a download that can be resumed and revalidated. Never pass a path that a client chose. */
export async function downloadFile(path: string, options?: DownloadOptions): Promise<ResponseEntity> {
  const stats = await stat(path).catch((error: NodeJS.ErrnoException) =>
    error.code === "ENOENT" ? undefined : Promise.reject(error),
  );
  if (!stats?.isFile()) throw new ResponseStatusError(404);
  return download(new FileRange(path, 0, stats.size), basename(path), options).headers({
    ETag: `"${stats.size}-${stats.mtimeMs}"`,
    "Last-Modified": stats.mtime.toUTCString(),
  });
}
