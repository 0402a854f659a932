import { eachResource, service } from "./domain.mjs";

// Elysia's docs recommend its own `t`, which it compiles. These say what the valibot schemas say.
// `t.Integer` would also convert text, which costs it a second pass over the body.
const resource = (n) => `${service(n)}
const Filter${n} = t.Object({ tag: t.Optional(t.String()) });
const Item${n} = t.Object({
  title: t.String({ minLength: 1, maxLength: 200 }),
  priority: t.Number({ multipleOf: 1 }),
  tags: t.Array(t.String()),
});
const service${n} = new Service${n}();

app.get("/items${n}", ({ query }) => service${n}.list(query.tag), { query: Filter${n} });
app.get("/items${n}/:id", ({ params }) => service${n}.find(params.id));
app.post("/items${n}", ({ body, set }) => { set.status = 201; return service${n}.save("new", body); }, { body: Item${n}, error });
app.put("/items${n}/:id", ({ params, body }) => service${n}.save(params.id, body), { body: Item${n}, error });
app.delete("/items${n}/:id", ({ params, status }) => { service${n}.remove(params.id); return status(204); });`;

export const elysia = {
  name: "elysia",
  source: (routes) => `
import { Elysia, t } from "elysia";
const app = new Elysia();

// Its own status for an invalid body is 422.
const error = ({ code, status }) => (code === "VALIDATION" ? status(400, "Invalid") : undefined);
${eachResource(routes, resource)}

export const { port } = app.listen({ hostname: "127.0.0.1", port: 0 }).server;`,
};
