import { domain, eachResource } from "./domain.mjs";

/** Serves `app` with Express's own `listen`. */
export const LISTEN_ON_EXPRESS = `
import { once } from "node:events";
const server = app.listen(0, "127.0.0.1");
await once(server, "listening");
export const { port } = server.address();`;

// A router under each prefix skips the other resources' routes, and only routes with a body run the parser.
const resource = (n) => `${domain(n)}
const service${n} = new Service${n}();

app.use("/items${n}", express.Router()
  .get("/", (req, res) => { res.json(service${n}.list(v.parse(Filter${n}, req.query).tag)); })
  .get("/:id", (req, res) => { res.json(service${n}.find(req.params.id)); })
  .post("/", json, (req, res) => { res.status(201).json(service${n}.save("new", v.parse(Item${n}, req.body))); })
  .put("/:id", json, (req, res) => { res.json(service${n}.save(req.params.id, v.parse(Item${n}, req.body))); })
  .delete("/:id", (req, res) => { service${n}.remove(req.params.id); res.status(204).end(); }));`;

export const express = {
  name: "express",
  source: (routes) => `
import express from "express";
import * as v from "valibot";
const app = express();
const json = express.json();
${eachResource(routes, resource)}
app.use((error, req, res, next) => (v.isValiError(error) ? res.status(400).json({ error: error.message }) : next(error)));
${LISTEN_ON_EXPRESS}`,
};
