import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";

const PROGRAM = fileURLToPath(new URL("programs/costly-input.mjs", import.meta.url));

// Left unbounded, most of these inputs fill the heap or never end.
test.concurrent.each(["valibot", "zod", "mini", "zod3", "arktype", "arktype2"])(
  "with a heap of 256 MB, %s answers the inputs that cost it most",
  async (library) => {
    const { stdout } = await promisify(execFile)(process.execPath, ["--max-old-space-size=256", PROGRAM, library]);
    const answers = stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(answers.length).toBeGreaterThan(15);
    expect(answers.filter(({ status, expected }) => status !== expected)).toEqual([]);
  },
  120_000,
);
