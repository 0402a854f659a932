import { TIMED, timedCalls } from "../apps/calls.mjs";
import { onBun } from "../apps/di-http.mjs";
import { elysia } from "../apps/elysia.mjs";
import { honoOnBun } from "../apps/hono.mjs";
import { serversOf, startServer } from "../harness/loopback.mjs";
import { asFastAs } from "../harness/targets.mjs";

const APPS = { "di-http": onBun, hono: honoOnBun, elysia };
const startBun = (app) => startServer(app, { runtime: "bun" });

export default () =>
  Object.entries(TIMED).map(([method, call]) => ({
    title: `On Bun, ${call}`,
    ...serversOf(APPS, () => ({ timed: timedCalls(method) }), startBun),
    rounds: 5,
    targets: [asFastAs("di-http", ["hono"], 0.95), asFastAs("di-http", ["elysia"], 0.9)],
  }));
