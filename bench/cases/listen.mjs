import { TIMED, timedCalls } from "../apps/calls.mjs";
import { listen } from "../apps/di-http.mjs";
import { express } from "../apps/express.mjs";
import { fastify } from "../apps/fastify.mjs";
import { honoOnNode } from "../apps/hono.mjs";
import { nest, nestOnFastify } from "../apps/nest.mjs";
import { serversOf } from "../harness/loopback.mjs";
import { asFastAs } from "../harness/targets.mjs";

const APPS = { "di-http": listen, express, nest, fastify, hono: honoOnNode, "nest-fastify": nestOnFastify };

export default () =>
  Object.entries(TIMED).map(([method, call]) => ({
    title: `listen, ${call}`,
    ...serversOf(APPS, () => ({ timed: timedCalls(method) })),
    targets: [
      asFastAs("di-http", ["express"], 4.5),
      asFastAs("di-http", ["nest"], method === "GET" ? 6 : undefined),
      asFastAs("di-http", ["fastify"], method === "POST" ? 1 : 0.9),
      asFastAs("di-http", ["hono"]),
      asFastAs("di-http", ["nest-fastify"]),
    ],
  }));
