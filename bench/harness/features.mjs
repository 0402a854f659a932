import { appsWith, trafficWith } from "../apps/features/compose.mjs";
import { serversOf } from "./loopback.mjs";
import { asFastAs } from "./targets.mjs";

/**
 * A measure of the app with some features, on di-http, Fastify, Hono and NestJS. `calls()` gives the timed calls.
 * `goals` has the ratio to reach against each peer that has one, and the other peers are only reported.
 */
export function besidePeers({ title, features = [], calls, goals = {} }) {
  const apps = appsWith(features);
  const peers = Object.keys(apps).slice(1);
  return {
    title,
    ...serversOf(apps, () => trafficWith(features, calls())),
    targets: peers.map((peer) => asFastAs("di-http", [peer], goals[peer])),
  };
}
