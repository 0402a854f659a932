import { domain, eachResource } from "./domain.mjs";
import { LISTEN_ON_EXPRESS } from "./express.mjs";

const IMPORTS = `
import * as v from "valibot";
import { Injectable } from "@di-http/core";
import { Controller, createApp, DELETE, GET, POST, PUT, RequestBody, RequestQuery, ResponseEntity, type HttpRequest } from "@di-http/http";`;

function resource(n, lifetime) {
  const option = lifetime ? `lifetime: "${lifetime}"` : "";
  return `${domain(n, `@Injectable({ ${option} })`)}

@Controller({ prefix: "/items${n}", deps: [Service${n}], ${option} })
class Controller${n} {
  constructor(private readonly service: Service${n}) {}

  @GET() @RequestQuery(Filter${n})
  list({ query }: HttpRequest<{ query: typeof Filter${n} }>) { return this.service.list(query.tag); }

  @GET("/:id")
  find({ params }: HttpRequest) { return this.service.find(params.id); }

  @POST() @RequestBody(Item${n})
  create({ body }: HttpRequest<{ body: typeof Item${n} }>) {
    return ResponseEntity.status(201).body(this.service.save("new", body));
  }

  @PUT("/:id") @RequestBody(Item${n})
  replace({ params, body }: HttpRequest<{ body: typeof Item${n} }>) { return this.service.save(params.id, body); }

  @DELETE("/:id")
  remove({ params }: HttpRequest) { this.service.remove(params.id); }
}`;
}

function variant(name, entry, lifetime) {
  const source = (routes) => `${IMPORTS}
${eachResource(routes, (n) => resource(n, lifetime))}

const controllers = [${eachResource(routes, (n) => `Controller${n},`)}];
${entry}`;
  return { name: `di-http-${name}`, source };
}

/** The app as a project, with a file for each resource. */
export const project = {
  name: "di-http",
  file: (n) => `${IMPORTS}${resource(n)}\nexport { Controller${n} as resource${n} };`,
  main: (resources) => `
import { createApp } from "@di-http/http";
export const app = createApp({ controllers: [${resources.join(", ")}] });`,
};

const onListen = (extra = "") => `
import { listen } from "@di-http/express";
const options = { controllers };
${extra}
const { server } = await listen(createApp(options), { port: 0 });
export const { port } = server.address();`;

export const listen = variant("listen", onListen());
export const listenScoped = variant("scoped", onListen(), "scoped");

/** The app with more source, which may add to `controllers` and to the app's `options`. */
export const listenWith = (name, extra) => variant(name, onListen(extra));

export const toExpress = variant(
  "to-express",
  `
import express from "express";
import { toExpress } from "@di-http/express";
const app = express().use(toExpress(createApp({ controllers })));
${LISTEN_ON_EXPRESS}`,
);

export const sapling = variant(
  "sapling",
  `
import express from "express";
import { DefaultParserErrorMiddleware, Sapling } from "@di-http/express";
const app = express().use([...controllers, DefaultParserErrorMiddleware].map(Sapling.resolve));
${LISTEN_ON_EXPRESS}`,
);

export const worker = variant(
  "worker",
  `
import { toWorker } from "@di-http/itty";
export default toWorker(createApp({ controllers }));`,
);

export const onBun = variant(
  "bun",
  `
import { toWorker } from "@di-http/itty";
export const { port } = Bun.serve({ ...toWorker(createApp({ controllers })), hostname: "127.0.0.1", port: 0 });`,
);

export const lambda = variant(
  "lambda",
  `
import { toLambda } from "@di-http/lambda";
export const handler = toLambda(createApp({ controllers }));`,
);
