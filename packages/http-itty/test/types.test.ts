import { expect, test } from "vitest";
import { DIALECTS, typeErrors } from "../../../test/support/compile.js";

const program = (body: string) => `
import { inject, Injectable } from "@di-http/core";
import { Controller, createApp, Endpoint } from "@di-http/http";
import { json, type Json, type Multipart, type RequestSpec, type ResponseSpec, toIttyHandler, toWorker, TypedRouter, WORKER_ENV } from "@di-http/itty";
import { AutoRouter, type IRequest, IttyRouter, Router } from "itty-router";
const router = TypedRouter<[{ NAME: string }]>();
type In = RequestSpec<Json<{ name: string }>>;
type Out = ResponseSpec<{ id: number; state: "new" | "old" }>;
${body}`;

const ACCEPTED = {
  typed: `router.post<In, Out>("/", async (request, env) => json({ id: (request.content.name + env.NAME + request.params.id).length, state: "new" }));`,
  anyResponse: `router.post<In, Out>("/", ({ content }) => content.name ? json({ id: 1, state: "old" }) : new Response(null, { status: 404 }));`,
  untyped: `router.get("/", () => json("a")); router.all("*", () => new Response()); export default { fetch: router.fetch };`,
  multipart: `router.post<RequestSpec<Multipart<{ file: File }>>>("/", ({ content }) => json(content.get("file")?.size), { multipart: true });`,
  endpoint: `@Controller() class A { @Endpoint({ summary: "a" }) static post = router.post<In, Out>("/", () => json({ id: 1, state: "new" })); } A.post.path.length;`,
  routers: `const app = createApp();
    for (const fallback of [router, AutoRouter(), IttyRouter(), Router<IRequest, [{ NAME: string }, object]>()]) toWorker(app, { fallback });
    AutoRouter<IRequest, [{ NAME: string }]>().all("*", toIttyHandler(app));
    router.all("*", toIttyHandler(class {}));`,
  wranglerTypes: `declare global { namespace Cloudflare { interface Env { REGION: string } } }
    @Injectable([WORKER_ENV]) class A { constructor(readonly env: { REGION: string }) {} }`,
  merged: `declare module "@di-http/itty" { interface WorkerEnv { RETRIES: number } }
    inject(WORKER_ENV).RETRIES.toFixed();`,
};

const REFUSED: Record<string, [source: string, message: RegExp]> = {
  field: [`router.post<In>("/", ({ content }) => json(content.age));`, /'age' does not exist/],
  result: [
    `router.post<In, Out>("/", () => json({ id: "1", state: "new" }));`,
    /'string' is not assignable to type 'number'/,
  ],
  bare: [`router.post<In, Out>("/", () => ({ id: 1, state: "new" }));`, /TypedResponse/],
  argument: [`router.get("/", (_request, env) => json(env.OTHER));`, /'OTHER' does not exist/],
  file: [
    `router.post<RequestSpec<Multipart<{ name: string }>>>("/", ({ content }) => json(content.get("name")?.size));`,
    /'size' does not exist/,
  ],
  binding: [`@Injectable([WORKER_ENV]) class A { constructor(readonly env: { UNDECLARED: string }) {} }`, /deps\[0\]/],
};

test.each(DIALECTS)("types are checked, with %s decorators", async (dialect) => {
  const sources = [
    ...Object.entries(ACCEPTED),
    ...Object.entries(REFUSED).map(([name, [source]]) => [name, source] as const),
  ];
  const errors = await typeErrors(
    Object.fromEntries(sources.map(([name, source]) => [name, program(source)])),
    dialect,
  );
  for (const name in ACCEPTED) expect.soft(errors[name], `${name}: ${errors[name]}`).toBe("");
  for (const [name, [, message]] of Object.entries(REFUSED)) expect.soft(errors[name], name).toMatch(message);
});
