import * as adapter from "@di-http/express";
import express from "express";
import { toNode } from "../../../examples/adapter/node-http.js";
import { onExpress4 } from "../../../test/support/express4.js";
import { createConformanceApp } from "../app/index.js";
import { onListen, onNodeServer, onSapling, onToExpress } from "./express.js";
import { onBun, onDeno, onIttyRouter, onWorkerd } from "./fetch.js";
import type { Running } from "./host.js";
import { onBuiltLambda, onLambda, onStreamingLambda } from "./lambda.js";

export const hosts = {
  listen: () => onListen(createConformanceApp()),
  "toExpress 5": () => onToExpress({ express, adapter }),
  "toExpress 4": async () => onToExpress(await onExpress4()),
  "Sapling.resolve 5": () => onSapling({ express, adapter }),
  "Sapling.resolve 4": async () => onSapling(await onExpress4()),
  toIttyHandler: () => onIttyRouter(createConformanceApp()),
  Workers: onWorkerd,
  Bun: onBun,
  Deno: onDeno,
  "REST API": () => onLambda(createConformanceApp(), "rest"),
  "HTTP API": () => onBuiltLambda("httpApi"),
  "Function URL": () => onLambda(createConformanceApp(), "functionUrl"),
  "ALB single-value": () => onLambda(createConformanceApp(), "alb"),
  "ALB multi-value": () => onLambda(createConformanceApp(), "albMulti"),
  toStreamingLambda: () => onStreamingLambda(createConformanceApp()),
  "the adapter of docs/extending/adapters.md": () => onNodeServer(toNode(createConformanceApp())),
} satisfies Record<string, () => Running | Promise<Running>>;
