import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { listen, serveWebSockets, toExpress } from "@di-http/express";
import express from "express";
import { onBun, onDeno } from "../conformance/hosts/fetch.js";
import { bundle } from "../support/bundle.js";
import { runInWorkerd } from "../support/workerd.js";
import { createSocketApp } from "./app.js";

export interface Host {
  name: string;
  start: () => Promise<{ url: string; close: () => Promise<unknown> }>;
  /** It can stop reading from a client. */
  pauses?: boolean;
  /** What closes its sockets when it shuts down. A Worker is not told. */
  shutsDownBy?: "close" | "dispose";
  /** By case, why the host cannot pass it. */
  skips?: Record<string, string>;
}

let bundled: Promise<string> | undefined;
const worker = () => (bundled ??= bundle(new URL("worker.ts", import.meta.url), { external: ["node:*"] }));

const options = { port: 0, signals: false };

export const HOSTS: Host[] = [
  { name: "listen", pauses: true, shutsDownBy: "close", start: () => listen(createSocketApp(), options) },
  {
    name: "listen, with an Express app",
    pauses: true,
    shutsDownBy: "close",
    start: () => listen(express().use(express.json(), toExpress(createSocketApp())), options),
  },
  {
    name: "a Node server of one's own",
    pauses: true,
    shutsDownBy: "close",
    async start() {
      const server = serveWebSockets(express().use(toExpress(createSocketApp())).listen(0, "127.0.0.1"));
      await once(server, "listening");
      const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
      return { url, close: async () => server.listening && server[Symbol.asyncDispose]() };
    },
  },
  {
    name: "workerd",
    skips: {
      "a socket that another closes keeps its own scope": "A Worker's request cannot use another's socket.",
      "a client that answers no ping is dropped": "A Worker cannot ping.",
      "a client that never reads is dropped": "A Worker is not told how much waits to be sent.",
    },
    async start() {
      const { directUrl, close } = await runInWorkerd(await worker(), { compatibilityFlags: ["nodejs_als"] });
      return { url: directUrl, close };
    },
  },
  { name: "Bun", shutsDownBy: "dispose", start: async () => onBun(await worker()) },
  { name: "Deno", shutsDownBy: "dispose", start: async () => onDeno(await worker()) },
];
