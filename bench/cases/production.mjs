import { productionRequests } from "../apps/production.mjs";
import { besidePeers } from "../harness/features.mjs";

export default () =>
  productionRequests().map((request) => besidePeers({ ...request, goals: { fastify: 1.1, hono: 1 } }));
