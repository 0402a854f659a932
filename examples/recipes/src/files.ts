import { createHash, randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { NoSuchKey, S3 } from "@aws-sdk/client-s3";
import type { Container } from "@di-http/core";

/** Bytes by name. */
export abstract class FileStore {
  abstract read(name: string): Promise<Uint8Array | undefined>;
  abstract write(name: string, content: Uint8Array): Promise<void>;
  abstract delete(name: string): Promise<void>;
}

/** A name comes from a user. Its hash is short, and holds nothing that a file system or a URL reads as a path. */
const keyOf = (name: string): string => createHash("sha256").update(name).digest("hex");

class DiskStore implements FileStore {
  constructor(private readonly folder: string) {}

  read(name: string): Promise<Uint8Array | undefined> {
    return readFile(join(this.folder, keyOf(name))).catch((error: NodeJS.ErrnoException) =>
      error.code === "ENOENT" ? undefined : Promise.reject(error),
    );
  }

  /** Written aside and then moved, so that a reader never sees half a file. */
  async write(name: string, content: Uint8Array): Promise<void> {
    const draft = join(this.folder, `${randomUUID()}.part`);
    await mkdir(this.folder, { recursive: true });
    await writeFile(draft, content);
    await rename(draft, join(this.folder, keyOf(name)));
  }

  delete(name: string): Promise<void> {
    return rm(join(this.folder, keyOf(name)), { force: true });
  }
}

class BucketStore implements FileStore {
  constructor(
    private readonly client: S3,
    private readonly bucket: string,
  ) {}

  read(name: string): Promise<Uint8Array | undefined> {
    return this.client.getObject({ Bucket: this.bucket, Key: keyOf(name) }).then(
      ({ Body }) => Body?.transformToByteArray(),
      (error: unknown) => (error instanceof NoSuchKey ? undefined : Promise.reject(error)),
    );
  }

  async write(name: string, content: Uint8Array): Promise<void> {
    await this.client.putObject({ Bucket: this.bucket, Key: keyOf(name), Body: content });
  }

  async delete(name: string): Promise<void> {
    await this.client.deleteObject({ Bucket: this.bucket, Key: keyOf(name) });
  }
}

/** S3 where `FILES_BUCKET` is set, through the client registered as `S3`; otherwise the folder `FILES_FOLDER`. */
export function provideFileStore(container: Container, { FILES_BUCKET, FILES_FOLDER } = process.env): Container {
  return FILES_BUCKET
    ? container.registerFactory(FileStore, (client) => new BucketStore(client, FILES_BUCKET), { deps: [S3] })
    : container.registerFactory(FileStore, () => new DiskStore(FILES_FOLDER || "files"));
}
