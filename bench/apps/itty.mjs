import { domain, eachResource } from "./domain.mjs";

const resource = (n) => `${domain(n)}
const service${n} = new Service${n}();

router
  .get("/items${n}", ({ query }) => json(service${n}.list(v.parse(Filter${n}, query).tag)))
  .get("/items${n}/:id", ({ params }) => json(service${n}.find(params.id)))
  .post("/items${n}", async (request) => json(service${n}.save("new", v.parse(Item${n}, await request.json())), { status: 201 }))
  .put("/items${n}/:id", async (request) => json(service${n}.save(request.params.id, v.parse(Item${n}, await request.json()))))
  .delete("/items${n}/:id", ({ params }) => { service${n}.remove(params.id); return status(204); });`;

export const itty = {
  name: "itty",
  source: (routes) => `
import { error, json, Router, status } from "itty-router";
import * as v from "valibot";
const router = Router({ catch: (cause) => error(v.isValiError(cause) ? 400 : 500, cause.message) });
${eachResource(routes, resource)}
export default { fetch: router.fetch };`,
};
