import { domain, eachResource } from "./domain.mjs";

const OPENING = `
import { sValidator } from "@hono/standard-validator";
import { Hono } from "hono";
import * as v from "valibot";
const app = new Hono();`;

// Handlers are added one statement each. Chaining them, as Hono's typed client needs, takes longer to type-check.
const resource = (n) => `${domain(n)}
const service${n} = new Service${n}();

app.get("/items${n}", sValidator("query", Filter${n}), (c) => c.json(service${n}.list(c.req.valid("query").tag)));
app.get("/items${n}/:id", (c) => c.json(service${n}.find(c.req.param("id"))));
app.post("/items${n}", sValidator("json", Item${n}), (c) => c.json(service${n}.save("new", c.req.valid("json")), 201));
app.put("/items${n}/:id", sValidator("json", Item${n}), (c) => c.json(service${n}.save(c.req.param("id"), c.req.valid("json"))));
app.delete("/items${n}/:id", (c) => { service${n}.remove(c.req.param("id")); return c.body(null, 204); });`;

function variant(name, entry, extra = "") {
  const source = (routes) => `${OPENING}
${extra}
${eachResource(routes, resource)}
${entry}`;
  return { name: `hono-${name}`, source };
}

/** The app as a project, with a file for each resource. */
export const project = {
  name: "hono",
  file: (n) => `${OPENING}${resource(n)}\nexport { app as resource${n} };`,
  main: (resources) => `
import { Hono } from "hono";
export const app = new Hono();
${resources.map((name) => `app.route("/", ${name});`).join("\n")}`,
};

export const hono = variant("worker", "export default app;");

export const honoOnLambda = variant(
  "lambda",
  `import { handle } from "hono/aws-lambda";\nexport const handler = handle(app);`,
);

export const honoOnBun = variant(
  "bun",
  `export const { port } = Bun.serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0 });`,
);

const SERVE = `
import { serve } from "@hono/node-server";
export const { port } = await new Promise((listening) => serve({ fetch: app.fetch, port: 0, hostname: "127.0.0.1" }, listening));`;

/** The app on Node with more source, which runs before the routes are added to `app`. */
export const honoWith = (name, extra) => variant(name, SERVE, extra);

export const honoOnNode = honoWith("node", "");
