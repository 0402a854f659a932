import { call, timedCalls } from "../apps/calls.mjs";
import { besidePeers } from "../harness/features.mjs";

// Each framework answers with its own default body.
export default () => [
  besidePeers({
    title: "A 400 for an invalid body",
    calls: () => timedCalls("invalid").map((invalid) => ({ ...invalid, mentions: "title" })),
    goals: { fastify: 0.95 },
  }),
  besidePeers({
    title: "A 404 for an unknown path",
    calls: () => timedCalls("GET").map(({ url }) => call("GET", `${url}/missing`, undefined, 404)),
  }),
];
