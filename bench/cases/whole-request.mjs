import { bearer } from "../apps/features/bearer.mjs";
import { appsWith, trafficWith } from "../apps/features/compose.mjs";
import { noteCalls, tenantChecks, tenants, tenantsWithoutHelmet } from "../apps/features/tenants.mjs";
import { serversOf } from "../harness/loopback.mjs";
import { asFastAs } from "../harness/targets.mjs";

function measure(title, method) {
  const token = bearer("HS256");
  const features = [token, tenants];
  const apps = appsWith(features);
  const subjects = {
    "di-http": apps["di-http"],
    fastify: apps.fastify,
    "fastify-no-helmet": appsWith([token, tenantsWithoutHelmet]).fastify,
    "nest-fastify": apps["nest-fastify"],
  };
  function traffic() {
    const { timed, checked } = trafficWith(features, noteCalls(method));
    return { timed, checked: [...checked, ...tenantChecks(timed[0])] };
  }
  return {
    title,
    ...serversOf(subjects, traffic),
    targets: [
      asFastAs("di-http", ["fastify"], 1),
      asFastAs("di-http", ["fastify-no-helmet"]),
      asFastAs("di-http", ["nest-fastify"]),
    ],
  };
}

export default () => [measure("Everything on, GET", "GET"), measure("Everything on, validated PUT", "PUT")];
