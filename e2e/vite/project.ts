// A user's project, made of the manual's own files and an app that shows what a reload has left behind.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, expect, vi } from "vitest";

const root = join(import.meta.dirname, "../..");

/** The code blocks of a page that start with a file's name, by that name. */
export function filesOf(page: string): Record<string, string> {
  const blocks = readFileSync(join(root, "docs", page), "utf8").matchAll(/^```.*\n\/\/ ([^\s,]+).*\n([^]*?)^```/gm);
  return Object.fromEntries(Array.from(blocks, ([, name, text]) => [name, text]));
}

/** Gives a function that writes a project beneath `folder`. The packages are copied, since Vite compiles linked ones. */
export function projectsIn(folder: string) {
  mkdirSync(join(folder, ".tmp"), { recursive: true });
  const parent = mkdtempSync(join(folder, ".tmp", "projects-"));
  afterAll(() => rmSync(parent, { recursive: true, maxRetries: 5 }));
  for (const name of readdirSync(join(root, "node_modules/@di-http")).filter((each) => !each.startsWith("example")))
    for (const part of ["package.json", "dist"]) {
      const path = join("node_modules/@di-http", name, part);
      cpSync(join(root, path), join(parent, path), { recursive: true });
    }

  return (files: Record<string, string>) => {
    const cwd = mkdtempSync(join(parent, "project-"));
    const write = (name: string, text: string) => {
      mkdirSync(dirname(join(cwd, name)), { recursive: true });
      writeFileSync(join(cwd, name), text);
    };
    for (const [name, text] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) write(name, text);
    return { cwd, write };
  };
}

const greeter = (word: string) => `
  import { Injectable } from "@di-http/core";
  @Injectable() export class Greeter { greet() { return "${word}"; } }`;

/** The app's files, under `folder`. The controller knows the service only by a key, so no edit reloads it. */
export function reloadingApp(folder: string): Record<string, string> {
  return {
    [`${folder}/greeter.ts`]: greeter("edit 0"),
    [`${folder}/keys.ts`]: `
      import { token } from "@di-http/core";
      export const GREETER = token<{ greet(): string }>("GREETER");
      export const PLUGINS = token<string>("PLUGINS");`,
    [`${folder}/status.ts`]: `
      import { all, Injectable } from "@di-http/core";
      import { Controller, GET } from "@di-http/http";
      import { GREETER, PLUGINS } from "./keys";

      const counts = globalThis as unknown as { pools: number };

      @Injectable()
      class Pool {
        constructor() { counts.pools = (counts.pools ?? 0) + 1; }
        async [Symbol.asyncDispose]() { counts.pools--; }
      }

      @Controller({ prefix: "/status", deps: [GREETER, all(PLUGINS), Pool] })
      export class Status {
        constructor(readonly greeter: { greet(): string }, readonly plugins: string[], readonly pool: object) {}
        @GET() read() { return { word: this.greeter.greet(), plugins: this.plugins, pools: counts.pools }; }
      }`,
    [`${folder}/app.ts`]: `
      import { createApp } from "@di-http/http";
      import { Greeter } from "./greeter";
      import { GREETER, PLUGINS } from "./keys";
      import { Status } from "./status";

      export const app = createApp({
        prefix: "/api",
        controllers: [Status],
        providers(container) {
          container.alias(GREETER, Greeter);
          container.registerValue(PLUGINS, "audit", { multi: true });
        },
      });`,
  };
}

/** Edits the service three times. Each time the answer must be fresh, with one plugin and one open pool. */
export async function editThrice(write, folder: string, status: () => Promise<Response>) {
  for (const edit of [0, 1, 2, 3]) {
    const word = `edit ${edit}`;
    if (edit) write(`${folder}/greeter.ts`, greeter(word));
    const answer = await vi.waitFor(
      async () => {
        const text = await (await status()).text();
        expect(text).toContain(word);
        return JSON.parse(text);
      },
      { timeout: 50_000, interval: 100 },
    );
    expect(answer).toEqual({ word, plugins: ["audit"], pools: 1 });
  }
}

export const controller = (name: string) => `
  import { Controller, GET } from "@di-http/http";
  @Controller("/${name}") export class Found { @GET() read() { return "${name}"; } }`;
