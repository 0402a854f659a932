import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "./port.js";

/** Tests that need Redis are skipped without it. */
export const hasRedis = !spawnSync("redis-server", ["--version"]).error;

/** A `redis-server` of the test's own, on loopback. When `durable`, it has each write on disk before it answers. */
export async function startRedis({ durable = false } = {}) {
  const port = await freePort();
  const dir = mkdtempSync(join(tmpdir(), "di-http-redis-"));
  const settings = {
    port,
    dir,
    bind: "127.0.0.1",
    save: "",
    appendonly: durable ? "yes" : "no",
    appendfsync: "always",
    "repl-diskless-sync-delay": 0,
  };
  let server: ChildProcess;

  async function start(): Promise<void> {
    server = spawn(
      "redis-server",
      Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]),
    );
    let output = "";
    await new Promise<void>((resolve, reject) => {
      server.stdout!.on("data", (chunk) => (output += chunk).includes("Ready to accept connections") && resolve());
      server.on("exit", () => reject(new Error(`redis-server ended:\n${output}`)));
    });
  }

  async function kill(): Promise<void> {
    if (server.exitCode === null && server.signalCode === null && server.kill("SIGKILL")) await once(server, "exit");
  }

  await start();
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    /** Starts it again, on the same port and files. */
    start,
    kill,
    /** Has it stop answering, with its connections left open. */
    freeze: () => void server.kill("SIGSTOP"),
    close: () => kill().then(() => rmSync(dir, { recursive: true, force: true })),
  };
}

/** One address for whichever Redis is the primary. As with a name in DNS, a change leaves open connections where they are. */
export async function startEndpoint(port: number) {
  const server = createServer((client) => {
    const redis = connect(port, "127.0.0.1");
    client.on("error", () => redis.destroy()).pipe(redis);
    redis.on("error", () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `redis://127.0.0.1:${(server.address() as AddressInfo).port}`,
    pointAt: (other: number) => void (port = other),
    close: () => void server.close(),
  };
}
