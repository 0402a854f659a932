// The production requests on later Nodes. From Node 25, `JSON.stringify` is used in place of di-http's generated writer.
import { appsWith, trafficWith } from "../apps/features/compose.mjs";
import { productionRequests } from "../apps/production.mjs";
import { serversOf, startServer } from "../harness/loopback.mjs";
import { asFastAs } from "../harness/targets.mjs";

function measure(version, { title, features, calls }) {
  const apps = appsWith(features);
  return {
    title: `Node ${version}: ${title}`,
    ...serversOf(
      { "di-http": apps["di-http"], fastify: apps.fastify },
      () => trafficWith(features, calls()),
      (app) => startServer(app, { runtime: `node${version}` }),
    ),
    targets: [asFastAs("di-http", ["fastify"], 1)],
  };
}

export default () => [24, 26].flatMap((version) => productionRequests().map((request) => measure(version, request)));
