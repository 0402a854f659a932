import { timedCalls } from "../apps/calls.mjs";
import { besidePeers } from "../harness/features.mjs";

const HEADERS = ["x-first", "x-second", "x-third", "x-fourth", "x-fifth"];
const each = (template) => HEADERS.map(template).join("\n");

/** Five middleware on the whole app, each of which sets a header. They are async but in NestJS, which calls back. */
const middleware = {
  name: "middleware",
  diHttp: `options.middleware = [${each((name) => `async (request, next) => (await next()).setHeader("${name}", "on"),`)}];`,
  fastify: each((name) => `app.addHook("onRequest", async (request, reply) => { reply.header("${name}", "on"); });`),
  // After `next`, Hono would copy the response for each header.
  hono: each((name) => `app.use(async (c, next) => { c.header("${name}", "on"); await next(); });`),
  nest: each(
    (name) => `setUp.push((app) => app.use((req, res, next) => { res.setHeader("${name}", "on"); next(); }));`,
  ),
  adapt: (call) => ({ ...call, answerHeaders: Object.fromEntries(HEADERS.map((name) => [name, "on"])) }),
};

export default () => [
  besidePeers({
    title: "Five user middleware",
    features: [middleware],
    calls: () => timedCalls("GET"),
  }),
];
