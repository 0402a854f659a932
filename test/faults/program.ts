import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { eventually } from "../support/wire.js";

export type Program = Awaited<ReturnType<typeof run>>;

/** Runs a file of `programs/`, which prints its port first. The caller must see that it ends. */
export async function run(file: string, args: string[] = [], flags: string[] = []) {
  const child = spawn(process.execPath, [
    ...flags,
    fileURLToPath(new URL(`programs/${file}`, import.meta.url)),
    ...args,
  ]);
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (chunk) => (output.stdout += chunk));
  child.stderr.on("data", (chunk) => (output.stderr += chunk));
  const ended = once(child, "close").then(([code, signal]) => ({ code, signal, stderr: output.stderr }));
  await eventually(() => expect(output.stdout, output.stderr).toContain("\n"));
  const [port, ...ports] = output.stdout.split("\n", 1)[0]!.split(" ").map(Number);
  return { child, port: port!, ports, ended, lines: () => output.stdout.trim().split("\n").slice(1) };
}
