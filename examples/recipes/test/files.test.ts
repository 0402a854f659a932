import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { S3 } from "@aws-sdk/client-s3";
import { Container } from "@di-http/core";
import { afterAll, describe, expect, test } from "vitest";
import { FileStore, provideFileStore } from "../src/files.js";
import { startS3 } from "./stand-ins.js";

const folder = mkdtempSync(join(tmpdir(), "files-"));
const s3 = await startS3("uploads", join(folder, "s3"));
afterAll(async () => {
  await s3.close();
  rmSync(folder, { recursive: true });
});

const storeFor = (env) => provideFileStore(new Container().registerValue(S3, s3.client), env).resolve(FileStore);
const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte);

describe.each([
  { kind: "on disk", env: { FILES_FOLDER: join(folder, "disk") } },
  { kind: "in S3", env: { FILES_BUCKET: "uploads" } },
])("$kind", ({ env }) => {
  test.each(["photo.png", "résumé 履歴書.pdf", "../outside", "long".repeat(300)])(
    "file %# comes back whole",
    async (name) => {
      const store = storeFor(env);
      expect(await store.read(name)).toBeUndefined();
      await store.write(name, Uint8Array.of(1));
      await store.write(name, everyByte);
      expect(Uint8Array.from(await storeFor(env).read(name))).toEqual(everyByte);
      expect(readdirSync(folder)).not.toContain("outside");
      await store.delete(name);
      expect(await store.read(name)).toBeUndefined();
    },
  );
});

test("a missing bucket is an error, not a missing file", async () => {
  await expect(storeFor({ FILES_BUCKET: "absent" }).read("a")).rejects.toMatchObject({ name: "NoSuchBucket" });
});
