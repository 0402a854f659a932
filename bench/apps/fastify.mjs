import { domain, eachResource } from "./domain.mjs";

const resource = (n) => `${domain(n)}
const service${n} = new Service${n}();

app.get("/items${n}", { schema: { querystring: Filter${n} } }, (request) => service${n}.list(request.query.tag));
app.get("/items${n}/:id", { schema: { response } }, (request) => service${n}.find(request.params.id));
app.post("/items${n}", { schema: { body: Item${n}, response } }, (request, reply) => {
  reply.code(201).send(service${n}.save("new", request.body));
});
app.put("/items${n}/:id", { schema: { body: Item${n}, response } }, (request) => service${n}.save(request.params.id, request.body));
app.delete("/items${n}/:id", (request, reply) => { service${n}.remove(request.params.id); reply.code(204).send(); });`;

export const fastify = {
  name: "fastify",
  source: (routes) => `
import Fastify from "fastify";
import * as v from "valibot";
const app = Fastify();
app.setValidatorCompiler(({ schema }) => (data) => {
  const result = v.safeParse(schema, data);
  return result.success ? { value: result.output } : { error: new Error(result.issues[0].message) };
});

// With a response schema Fastify compiles a serializer, which its docs advise for speed.
const properties = { resource: { type: "integer" }, id: { type: "string" }, title: { type: "string" } };
const response = { "2xx": { type: "object", properties } };
${eachResource(routes, resource)}

await app.listen({ port: 0, host: "127.0.0.1" });
export const { port } = app.server.address();`,
};
