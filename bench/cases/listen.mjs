import { TIMED } from "../apps/calls.mjs";
import { listen } from "../apps/di-http.mjs";
import { express } from "../apps/express.mjs";
import { fastify } from "../apps/fastify.mjs";
import { nest, nestOnFastify } from "../apps/nest.mjs";
import { serversOf } from "../harness/loopback.mjs";
import { asFastAs } from "../harness/targets.mjs";

export default () =>
  Object.entries(TIMED).map(([method, call]) => ({
    title: `listen, ${call}`,
    unit: "req/s",
    subjects: serversOf({ "di-http": listen, express, nest, fastify, "nest-fastify": nestOnFastify }, method),
    targets: [
      asFastAs("di-http", ["express"], 4.5),
      asFastAs("di-http", ["nest"], 6),
      asFastAs("di-http", ["fastify"], 0.9),
      asFastAs("di-http", ["nest-fastify"]),
    ],
  }));
