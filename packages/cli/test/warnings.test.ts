import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { controller, project, root } from "./project.js";

describe.concurrent("warnings", () => {
  const TYPO = 'health ignores the option "timeOut". Did you mean "timeout"?';
  const app = project({
    "app.ts": `
      import { createApp, health } from "@di-http/http";
      const [routes] = [1, 2].map(() => health({ timeOut: 1 }));
      export const app = createApp({ routes: [routes] });`,
  });

  test("check shows each once, apart from faults, and fails on them only with --strict", async () => {
    const [plain, strict] = await Promise.all([app.run("check"), app.run("check", "--strict")]);
    expect(plain).toEqual({ code: 0, stdout: "The wiring of 2 routes is sound.\n", stderr: `warning: ${TYPO}\n` });
    expect(strict).toMatchObject({
      code: 1,
      stderr: `warning: ${TYPO}\nerror: --strict allows no warning, and found 1.\n`,
    });
  });

  test("serve, which loads the code twice, shows each once", async () => {
    const server = app.start("serve");
    await server.url();
    expect((await server.stop()).stderr).toBe(`warning: ${TYPO}\n`);
  });

  test("--strict fails on the command's own", async () => {
    const own = project({ "app.ts": controller("A"), "tsconfig.json": { compilerOptions: { target: "esnext" } } });
    expect(await own.run("check", "--strict")).toMatchObject({ code: 1, stderr: expect.stringContaining("found 1") });
  });
});

describe.concurrent("a project with no routes", () => {
  const services = `
    import { Container, Injectable } from "@di-http/core";
    @Injectable(["url"]) export class Db { constructor(readonly url: string) {} }
    @Injectable([Db]) export class Repo { constructor(readonly db: Db) {} }`;

  test("has its exported container checked and drawn", async () => {
    const app = project({
      "app.ts": `${services} export const container = new Container().registerValue("url", "").register(Db).register(Repo);`,
    });
    const [checked, drawn] = await Promise.all([app.run("check", "--strict"), app.run("graph", "-f", "json")]);
    expect(checked).toEqual({ code: 0, stdout: "The wiring of 3 providers is sound.\n", stderr: "" });
    const { nodes, edges } = JSON.parse(drawn.stdout);
    expect(edges.map(({ from, to }) => `${nodes[from].name} -> ${nodes[to].name}`)).toEqual([
      "Db -> url",
      "Repo -> Db",
    ]);
  });

  test("has the default container checked otherwise", async () => {
    expect(await project({ "app.ts": services }).run("check")).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^missing: No provider for url: Db -> url.*\n$/),
    });
  });

  test("gets a warning if it has no providers either", async () => {
    expect(await project({ "app.ts": `import "@di-http/express";` }).run("check")).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^warning: Found no route/),
    });
  });
});

describe.concurrent("emitDecoratorMetadata", () => {
  const files = {
    "tsconfig.json": {
      compilerOptions: {
        target: "es2022",
        module: "nodenext",
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
      },
    },
    "src/types.ts": "export interface Shape {} export class Owner {}",
    "src/app.ts": `
      import { Owner, Shape } from "./types.js";
      const types: string[] = [];
      Reflect.metadata = (key, type) => () => void (key === "design:type" && types.push(type.name));
      const Column = () => {};
      class Row { @Column title: string; @Column owner: Owner; @Column shape: Shape; file = import.meta.url; }
      ${controller("Rows", undefined, "types.slice(0, 3)")}`,
  };

  test("is kept by the project's own TypeScript, when served and when built", async () => {
    // Only its presence matters here: the app defines `Reflect.metadata` itself.
    const app = project({ ...files, "node_modules/reflect-metadata/index.js": "" });
    symlinkSync(join(root, "node_modules/typescript"), app.path("node_modules/typescript"), "junction");
    const [server, built] = [app.start("serve"), app.run("build", "--target", "worker")];
    expect(await (await fetch(await server.url())).json()).toEqual(["String", "Owner", "Object"]);
    expect(await built).toMatchObject({ code: 0, stderr: "" });
    expect(app.read("dist/worker.mjs")).toContain('__metadata("design:type", Owner)');
    await server.stop();
  });

  test("is said to be dropped where there is none", async () => {
    expect(await project(files).run("routes")).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^warning: tsconfig\.json has "emitDecoratorMetadata".*install typescript.*\n$/),
    });
  });
});
