import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { promisify } from "node:util";
import { BENCH, SCRATCH } from "./paths.mjs";
import { settings } from "./settings.mjs";

const LIMITS = { env: { ...process.env, NODE_ENV: "production" }, timeout: 300_000, killSignal: "SIGKILL" };
let profiles = 0;

function profilingFlags(label) {
  if (!settings.profile || !label) return [];
  const folder = join(SCRATCH, "profiles");
  const name = `${label.replace(/[^\w-]+/g, "-")}-${++profiles}.cpuprofile`;
  console.error(`Profile: ${join(folder, name)}`);
  return ["--cpu-prof", `--cpu-prof-dir=${folder}`, `--cpu-prof-name=${name}`];
}

/** Starts a program in samples/. `ask(message)` gives its reply. Only one with a `label` is profiled. */
export function start(program, { label, flags = [] } = {}) {
  const execArgv = [...flags, ...profilingFlags(label)];
  const child = fork(join(BENCH, "samples", `${program}.mjs`), { ...LIMITS, execArgv });
  const exited = once(child, "exit");
  return {
    async ask(message) {
      child.send(message);
      const died = exited.then(([code, signal]) => {
        throw new Error(`${label ?? program} ended with ${signal ?? `code ${code}`} before it replied.`);
      });
      const [reply] = await Promise.race([once(child, "message"), died]);
      return reply;
    },
    async stop() {
      if (child.connected) child.disconnect();
      await exited;
    },
  };
}

/** Takes one sample in a new process. */
export async function sample(program, job, options) {
  const child = start(program, options);
  try {
    return await child.ask({ pace: settings.pace, ...job });
  } finally {
    await child.stop();
  }
}

/** Runs a command-line tool on Node, and gives what it printed. */
export async function runTool(args, label) {
  const { stdout } = await promisify(execFile)(process.execPath, [...profilingFlags(label), ...args], LIMITS);
  return stdout;
}
