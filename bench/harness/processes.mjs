import { execFile, fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { BENCH, SCRATCH } from "./paths.mjs";
import { settings } from "./settings.mjs";

const ENV = { ...process.env, NODE_ENV: "production" };
const LIMITS = { timeout: 600_000, killSignal: "SIGKILL" };
const PROFILES = join(SCRATCH, "profiles");
const profiles = new Set();

/** Where a process is to write its profile, if it is to write one. */
export function profileFor(label) {
  if (!settings.profile || !label) return undefined;
  const file = join(PROFILES, `${label.replace(/[^\w-]+/g, "-")}.cpuprofile`);
  mkdirSync(PROFILES, { recursive: true });
  rmSync(file, { force: true });
  profiles.add(file);
  return file;
}

const profileFlags = (file) =>
  file ? ["--cpu-prof", `--cpu-prof-dir=${PROFILES}`, `--cpu-prof-name=${basename(file)}`] : [];

/** The profiles written since the last call. */
export function takeProfiles() {
  const files = [...profiles].filter((file) => existsSync(file));
  profiles.clear();
  return files;
}

/** The runtimes that package.json installs, beside the Node that runs the benchmark. */
const RUNTIMES = { bun: ".bin/bun", node24: "node24/bin/node", node26: "node26/bin/node" };

function executableOf(runtime) {
  if (!runtime) return process.execPath;
  const file = join(BENCH, "node_modules", RUNTIMES[runtime]);
  if (!existsSync(file)) throw new Error(`This row needs ${runtime}, which npm has not installed on this platform.`);
  return file;
}

/** Starts a program in samples/. `ask(message)` gives its reply. Only one with a `label` is profiled. */
export function start(program, { label, runtime, flags = [], env: variables } = {}) {
  const profile = profileFor(label);
  // Bun's inspector does not answer before the process ends, so its profile is of the whole process.
  const isBun = runtime === "bun";
  const env = { ...ENV, ...variables, BENCH_PROFILE: isBun ? undefined : profile };
  const execArgv = isBun ? [...flags, ...profileFlags(profile)] : flags;
  const options = { ...LIMITS, env, execPath: executableOf(runtime), execArgv };
  const child = fork(join(BENCH, "samples", `${program}.mjs`), options);
  const exited = once(child, "exit");
  return {
    async ask(message) {
      // A failure to send means that the process has ended, which is reported below.
      child.send(message, () => {});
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

/** Starts a subject in a new process. Gives its one sample, or `{ sample, close }` if it stays up for turns. */
export async function sample(program, job, options) {
  const child = start(program, options);
  const reply = await child.ask({ pace: settings.pace, ...job });
  if (reply === "ready") return { sample: () => child.ask("sample"), close: () => child.stop() };
  await child.stop();
  return reply;
}

/** Runs a command-line tool on Node, and gives what it printed. Only one with a `label` is profiled. */
export async function runTool(args, label) {
  const flags = profileFlags(profileFor(label));
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, ...args], { ...LIMITS, env: ENV });
  return stdout;
}
