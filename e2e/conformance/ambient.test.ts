import { DefaultProblemMiddleware, Sapling, toExpress } from "@di-http/express";
import express from "express";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { toNode } from "../../examples/adapter/node-http.js";
import { bundle } from "../support/bundle.js";
import { ambientControllers, ambientSettings, createAmbientApp } from "./app/ambient.js";
import { get, logged, ok, post, type Row } from "./cases/case.js";
import { checkAnswer, checkJournal, readJournal } from "./check.js";
import { onListen, onNodeServer } from "./hosts/express.js";
import { onBun, onDeno, onIttyRouter, onWorkerd } from "./hosts/fetch.js";
import type { Running } from "./hosts/host.js";
import { onLambda, onStreamingLambda } from "./hosts/lambda.js";

const script = await bundle(new URL("app/ambient-worker.ts", import.meta.url), { external: ["node:async_hooks"] });

const hosts: Record<string, () => Running | Promise<Running>> = {
  listen: () => onListen(createAmbientApp()),
  toExpress: () => onNodeServer(express().use(express.json({ strict: false }), toExpress(createAmbientApp()))),
  "Sapling.resolve"() {
    Sapling.configure(ambientSettings());
    return onNodeServer(express().use([...ambientControllers, DefaultProblemMiddleware].map(Sapling.resolve)));
  },
  toIttyHandler: () => onIttyRouter(createAmbientApp()),
  Workers: () => onWorkerd(script, ["nodejs_als"]),
  Bun: () => onBun(script),
  Deno: () => onDeno(script),
  toLambda: () => onLambda(createAmbientApp(), "functionUrl"),
  toStreamingLambda: () => onStreamingLambda(createAmbientApp()),
  "the adapter of docs/extending/adapters.md": () => onNodeServer(toNode(createAmbientApp())),
};

const ADA = { "X-User": "ada" };

// prettier-ignore
const rows: Row[] = [
  ["after the body has been read", post("/ambient/body", `"${"a".repeat(90_000)}"`, undefined, ADA), ok("ada")],
  ["in middleware, after next", get("/ambient/slow", ADA), { status: 200, headers: { "x-user": "ada" } }],
  ["in a logger", get("/ambient/failing", ADA), logged("failed for ada")],
  ["in waitUntil", get("/ambient/background", ADA), ok("answered", { journal: ["worked for ada"] })],
  ["in a generator that the host pulls from", get("/ambient/events", ADA), { status: 200, body: "data: ada\n\ndata: ada\n\n" }],
];

// prettier-ignore
const appRows: Row[] = [
  ["in a route() handler", get("/ambient/route", ADA), ok("ada")],
];

describe.each(Object.entries(hosts))("the request's scope is current on %s", (host, start) => {
  let running: Running;
  beforeAll(async () => void (running = await start()));
  afterAll(() => running?.close());

  // `Sapling.resolve` serves classes alone.
  test.each(host === "Sapling.resolve" ? rows : [...rows, ...appRows])("%s", async (_name, request, expected) => {
    checkAnswer(await running.send(request), expected);
    checkJournal(await readJournal(running.send, expected.journal?.length ?? 0), expected);
  });

  test("interleaved requests each see their own", async () => {
    const users = Array.from({ length: 20 }, (_, at) => `user${at}`);
    const answers = await Promise.all(users.map((user) => running.send(get("/ambient/slow", { "X-User": user }))));
    expect(answers.map(({ body }) => JSON.parse(String(body)))).toEqual(users.map((user) => [user, user, user]));
  });
});

test("middleware sees the scope of a request that no route matches", async () => {
  checkAnswer(await onLambda(createAmbientApp(), "rest").send(get("/nowhere", ADA)), {
    status: 404,
    headers: { "x-user": "ada" },
  });
});
