import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { on, once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Miniflare } from "miniflare";
import { WebSocket } from "ws";
import { TIMED, timedCalls } from "../apps/calls.mjs";
import { worker } from "../apps/di-http.mjs";
import { ROUTES } from "../apps/domain.mjs";
import { hono } from "../apps/hono.mjs";
import { compileApp } from "../harness/build.mjs";
import { serversOf } from "../harness/loopback.mjs";
import { profileFor } from "../harness/processes.mjs";
import { asFastAs } from "../harness/targets.mjs";

/** Only Linux tells another process's processor time finely enough. Elsewhere the clock stands in for it. */
const hasScheduler = existsSync("/proc/self/schedstat");

/** Microseconds so far, on all of a process's threads. */
function processorTimeOf(pid) {
  const nanoseconds = (thread) => parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, "utf8"));
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nanoseconds(thread) / 1000, 0);
}

/** Profiles the Worker through workerd's inspector. Gives the function that stops, and writes the file. */
async function beginProfile(runtime, file) {
  const socket = new WebSocket(new URL("/core:user:", await runtime.getInspectorURL()));
  await once(socket, "open");
  let lastId = 0;
  async function post(method, params) {
    const id = ++lastId;
    socket.send(JSON.stringify({ id, method, params }));
    for await (const [data] of on(socket, "message")) {
      const reply = JSON.parse(data);
      if (reply.id === id) return reply.result;
    }
  }
  await post("Profiler.enable");
  await post("Profiler.setSamplingInterval", { interval: 200 });
  await post("Profiler.start");
  return async () => {
    writeFileSync(file, JSON.stringify((await post("Profiler.stop")).profile));
    socket.close();
  };
}

async function startWorkerd(app) {
  const script = readFileSync(await compileApp(app, ROUTES, "worker"), "utf8");
  const profile = profileFor(`workerd-${app.name}`);
  // Miniflare keeps its process to itself, so this watches for the one that it spawns.
  let child;
  const noteChild = (message) => (child = message.process);
  subscribe("child_process", noteChild);
  const runtime = new Miniflare({
    modules: true,
    script,
    compatibilityDate: "2026-04-01",
    host: "127.0.0.1",
    // Otherwise Miniflare downloads a sample of `request.cf`.
    cf: false,
    inspectorPort: profile && 0,
    // Its usual port passes each request through a Worker of its own first.
    unsafeDirectSockets: [{ host: "127.0.0.1", port: 0 }],
  });
  try {
    const { port } = await runtime.unsafeGetDirectURL();
    const spent = () => (hasScheduler ? processorTimeOf(child.pid) : performance.now() * 1000);
    let endProfile;
    return {
      port: Number(port),
      spent,
      // workerd collects garbage every few thousand requests. A short turn has all of a collection's cost, or none.
      turnMicroseconds: 600_000,
      warmed: async () => (endProfile = profile && (await beginProfile(runtime, profile))),
      stop: () => Promise.resolve(endProfile?.()).finally(() => runtime.dispose()),
    };
  } catch (error) {
    await runtime.dispose();
    throw error;
  } finally {
    unsubscribe("child_process", noteChild);
  }
}

export default () =>
  Object.entries(TIMED).map(([method, call]) => ({
    title: `In workerd, ${call}`,
    ...serversOf({ "di-http": worker, hono }, () => ({ timed: timedCalls(method) }), startWorkerd),
    ...(!hasScheduler && { unit: "µs" }),
    rounds: 4,
    targets: [asFastAs("di-http", ["hono"], 0.95)],
  }));
