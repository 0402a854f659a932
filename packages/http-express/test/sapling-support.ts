import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { Container } from "@di-http/core";
import * as adapter from "@di-http/express";
import express, { type Express } from "express";
import { beforeEach, describe, onTestFinished } from "vitest";
import { type ExpressPair, onExpress4 } from "../../../test/support/express4.js";

const VERSIONS = { "Express 5": { express, adapter }, "Express 4": await onExpress4() };

export interface Bench extends ExpressPair {
  Sapling: typeof adapter.Sapling;
  /** Configures `Sapling` with a new container. Each test starts with a call of it. */
  configure: (options?: adapter.AppOptions) => void;
  /** What the logger has been given in this test. */
  logged: unknown[];
}

/** Declares the same tests for each major version of Express. */
export function onBothVersions(declare: (bench: Bench) => void): void {
  describe.each(Object.entries(VERSIONS))("%s", (_name, pair) => {
    const { Sapling } = pair.adapter;
    const logged: unknown[] = [];
    const logger = { info() {}, error: (error: unknown) => logged.push(error) };
    const configure: Bench["configure"] = (options) =>
      Sapling.configure({
        container: new Container().registerValue(adapter.LOGGER, logger),
        serializer: undefined,
        auth: undefined,
        ...options,
      });
    beforeEach(() => {
      logged.length = 0;
      configure();
    });
    declare({ ...pair, Sapling, configure, logged });
  });
}

export function clientOf(url: string) {
  const send = (path: string, init?: RequestInit) => fetch(url + path, { redirect: "manual", ...init });
  const outcome = async (response: Response) => {
    const isJson = response.headers.get("content-type")?.includes("json");
    return [response.status, isJson ? await response.json() : await response.text()];
  };
  return {
    send,
    /** `get` and `post` give the status and the body. */
    get: async (path: string, init?: RequestInit) => outcome(await send(path, init)),
    post: async (path: string, body: string | FormData, type = "application/json") =>
      outcome(
        await send(path, { method: "POST", body, headers: typeof body === "string" ? { "content-type": type } : {} }),
      ),
  };
}

/** Serves an Express app under its own `listen` until the test ends. */
export async function serve(app: Express) {
  const server = app.listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return clientOf(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
}
