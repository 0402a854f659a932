import { execFile, execFileSync, spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { globSync } from "tinyglobby";
import { freePort } from "./port.js";

const exec = promisify(execFile);

// Debian keeps the server's programs off the PATH.
const folders = [
  ...globSync("*/bin", { cwd: "/usr/lib/postgresql", absolute: true, onlyDirectories: true }),
  ...(process.env.PATH ?? "").split(delimiter),
];
const bin = folders.find((folder) => ["initdb", "postgres", "psql"].every((name) => existsSync(join(folder, name))));

/** Tests that need a PostgreSQL server are skipped without it. */
export const hasPostgres = bin !== undefined;

/** PostgreSQL refuses to run as root. */
function unprivileged(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const idOf = (flag: string): number => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  return { uid: idOf("-u"), gid: idOf("-g") };
}

/** A PostgreSQL server of the test's own, on loopback, with its files in a temporary folder. */
export async function startPostgres() {
  const dir = mkdtempSync(join(tmpdir(), "di-http-postgres-"));
  const user = unprivileged();
  if (user) chownSync(dir, user.uid, user.gid);
  const options = { ...user, cwd: dir, env: { LC_ALL: "C" } };
  const cluster = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync"];
  await exec(join(bin!, "initdb"), ["--pgdata", dir, ...cluster], options);

  const port = await freePort();
  const settings = { port, listen_addresses: "127.0.0.1", unix_socket_directories: "", fsync: "off" };
  const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
  let server: ChildProcessWithoutNullStreams;

  function start(): Promise<void> {
    server = spawn(join(bin!, "postgres"), ["-D", dir, ...flags], options);
    return new Promise((resolve, reject) => {
      let output = "";
      server.stderr.on("data", (chunk) => (output += chunk).includes("ready to accept connections") && resolve());
      server.on("exit", () => reject(new Error(`postgres ended:\n${output}`)));
    });
  }

  // SIGKILL would leave shared memory behind.
  async function stop(signal: "SIGINT" | "SIGQUIT"): Promise<void> {
    if (server.exitCode === null && server.signalCode === null && server.kill(signal)) await once(server, "exit");
  }

  await start();
  const urlOf = (database: string): string => `postgres://postgres@127.0.0.1:${port}/${database}`;
  let databases = 0;
  return {
    url: urlOf("postgres"),
    port,
    /** Makes an empty database, and gives its URL. */
    createDatabase: async (): Promise<string> => {
      const name = `test_${++databases}`;
      await exec(join(bin!, "psql"), ["--no-psqlrc", "--command", `create database ${name}`, urlOf("postgres")]);
      return urlOf(name);
    },
    /** Starts it again, on the same port and files. */
    start,
    /** Ends it with no checkpoint, so that the next start recovers from its log. */
    crash: () => stop("SIGQUIT"),
    /** Shuts it down in good order, without waiting for clients. */
    stop: () => stop("SIGINT"),
    close: () => stop("SIGINT").then(() => rmSync(dir, { recursive: true, force: true })),
  };
}
