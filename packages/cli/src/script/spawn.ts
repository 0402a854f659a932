import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";
import type { Program } from "../compile/program.js";

const SIGNALS = ["SIGINT", "SIGQUIT", "SIGTERM", "SIGHUP", "SIGUSR2"] as const;
/** A terminal sends these to the script as well, which would take a second for an order to stop at once. */
const FROM_KEYBOARD: readonly string[] = ["SIGINT", "SIGQUIT"];

/** Runs a program's one file in a process of its own, on this one's streams and signals. Gives the exit code, as a shell would. */
export async function spawnScript({ bundle, files, env }: Program, args: readonly string[]): Promise<number> {
  const entry = fileURLToPath(new URL("./child.js", import.meta.url));
  const child = spawn(
    process.execPath,
    [...process.execArgv, "--enable-source-maps", entry, bundle, files[0]!, ...args],
    {
      stdio: "inherit",
      env: { ...env, ...process.env },
    },
  );
  for (const signal of SIGNALS)
    process.on(signal, () => (isatty(0) && FROM_KEYBOARD.includes(signal)) || child.kill(signal));
  const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  return code ?? 128 + constants.signals[signal];
}
