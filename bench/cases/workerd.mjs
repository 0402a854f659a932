import { readFileSync } from "node:fs";
import { Miniflare } from "miniflare";
import { TIMED } from "../apps/calls.mjs";
import { worker } from "../apps/di-http.mjs";
import { hono } from "../apps/hono.mjs";
import { compileApp } from "../harness/build.mjs";
import { ROUTES, throughput, withLoad } from "../harness/loopback.mjs";
import { subjectsOf } from "../harness/rounds.mjs";
import { settings } from "../harness/settings.mjs";
import { asFastAs } from "../harness/targets.mjs";

const APPS = { "di-http": worker, hono };

async function sampleInWorkerd(app, method) {
  const runtime = new Miniflare({
    modules: true,
    script: readFileSync(await compileApp(app, ROUTES, "worker"), "utf8"),
    compatibilityDate: "2026-04-01",
    host: "127.0.0.1",
    // Otherwise Miniflare downloads a sample of `request.cf`.
    cf: false,
    // Its usual port passes each request through a Worker of its own first.
    unsafeDirectSockets: [{ host: "127.0.0.1", port: 0 }],
  });
  try {
    const { port } = await runtime.unsafeGetDirectURL();
    return await withLoad(Number(port), (load) => throughput(load, method));
  } finally {
    await runtime.dispose();
  }
}

export default () =>
  Object.entries(TIMED).map(([method, call]) => ({
    title: `In workerd, ${call}`,
    unit: "req/s",
    // These ratios have no target, and each sample takes seconds.
    rounds: Math.ceil(settings.rounds / 2),
    subjects: subjectsOf(Object.keys(APPS), (name) => sampleInWorkerd(APPS[name], method)),
    targets: [asFastAs("di-http", ["hono"])],
  }));
