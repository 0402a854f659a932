import { domain, eachResource } from "./domain.mjs";

const resource = (n) => `${domain(n)}
const service${n} = new Service${n}();

api.get("/items${n}", (req, res) => { res.json(service${n}.list(v.parse(Filter${n}, req.query).tag)); });
api.get("/items${n}/:id", (req, res) => { res.json(service${n}.find(req.params.id)); });
api.post("/items${n}", (req, res) => { res.status(201).json(service${n}.save("new", v.parse(Item${n}, req.body))); });
api.put("/items${n}/:id", (req, res) => { res.json(service${n}.save(req.params.id, v.parse(Item${n}, req.body))); });
api.delete("/items${n}/:id", (req, res) => { service${n}.remove(req.params.id); res.status(204).send(""); });`;

export const lambdaApi = {
  name: "lambda-api",
  source: (routes) => `
import createAPI from "lambda-api";
import * as v from "valibot";
const api = createAPI({ logger: false });
${eachResource(routes, resource)}
api.use((error, req, res, next) => (v.isValiError(error) ? res.status(400).json({ error: error.message }) : next()));
export const handler = (event, context) => api.run(event, context);`,
};
