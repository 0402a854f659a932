import { describe, expect, test } from "vitest";
import { controller, project } from "./project.js";

/** Each class is injected into one controller. A key that starts with `no` must not be reported. */
const INJECTING = `
  import * as core from "@di-http/core";
  import { all, inject, inject as get, Injectable, lazy, optional, token, useContainer } from "@di-http/core";
  import { Controller, createApp, GET } from "@di-http/http";
  import { need, Keys } from "./barrel.js";
  const scoped = { lifetime: "scoped" } as const;
  useContainer().registerValue("given", 1);

  class Base { constructor(first: unknown = inject("noFirst"), second: unknown = inject("baseDefault")) {} inherited = inject("inherited"); }
  @Injectable(scoped) class Child extends Base { constructor() { super(1); } }
  class Open { constructor(readonly a: unknown = inject("noListed"), readonly b: unknown = inject("passedOn")) {} }
  @Injectable({ ...scoped, deps: ["given"] }) class Heir extends Open { field = 1; }
  @Injectable(scoped) class Options { constructor({ a = inject("destructured") } = {}) { const b = inject("body"); } }
  function Shadowing(inject: (key: string) => unknown) { return class { a = inject("noShadowed"); }; }
  @Injectable(scoped) class Unsure extends Shadowing(String) {
    static a = () => inject("noStatic");
    later = () => inject("noLater");
    either = process.env.A ? inject("noBranch") : process.env.B ?? inject("noFallback");
    own = inject(this.either as string);
    constructor(given: string = "given") { super(); inject(given); if (given) return; inject("noAfterReturn"); }
    method() { inject("noMethod"); }
  }

  @Controller({ ...scoped, deps: [Child, Heir, Options, Unsure] })
  class Routes {
    plain = inject(Missing);
    #aliased = get(Keys.aliased);
    spaced = core.inject(Late).length;
    reexported = { nested: [need(\`reexported\`)] };
    wrapped = [inject(optional("noOptional")), inject(all("noAll")), inject(lazy("lazy"))];
    constructor(..._: unknown[]) {}
    @GET() read() {}
  }
  class Missing {}
  const Late = token<string>("late");
  export const app = createApp({ controllers: [Routes] });`;

describe.concurrent("inject()", () => {
  const barrel = `import { token } from "@di-http/core";
    export { inject as need } from "@di-http/core"; export const Keys = { aliased: token("aliased") };`;
  const missing = "Missing aliased baseDefault body destructured inherited late lazy passedOn reexported".split(" ");

  test.for([
    ["standard decorators", {}],
    ["legacy decorators and assigned fields", { experimentalDecorators: true, useDefineForClassFields: false }],
  ] as const)("check fails for each missing key that is sure to be asked for: %s", async ([, compilerOptions]) => {
    const app = project({ "app.ts": INJECTING, "barrel.ts": barrel, "tsconfig.json": { compilerOptions } });
    const { code, stdout } = await app.run("check");
    expect(Array.from(stdout.matchAll(/No provider for "?(\w+)/g), ([, key]) => key).sort()).toEqual(missing);
    expect(code).toBe(1);
  });

  test("graph draws the calls, in CommonJS too, and check finds a captive one", async () => {
    const app = project({
      "package.json": {},
      "app.js": `
        const core = require("@di-http/core");
        const { createApp, route } = require("@di-http/http");
        class Session {}
        class Routes { session = core.inject(Session); cache = core.inject(core.optional("cache")); read() {} }
        const container = new core.Container();
        container.register(Session, { lifetime: "scoped" });
        container.register(Routes);
        container.registerValue("cache", new Map());
        exports.app = createApp({ container, routes: [route({ method: "GET", handler: [Routes, "read"] })] });`,
    });
    const { nodes, edges } = JSON.parse((await app.run("graph", "--format", "json")).stdout);
    const drawn = edges.map(({ from, to, via }: Record<string, number>) => [nodes[from].name, nodes[to].name, via]);
    expect(drawn).toEqual([
      ["Routes", "Session", undefined],
      ["Routes", expect.stringContaining("cache"), "optional"],
    ]);
    expect(await app.run("check")).toMatchObject({ code: 1, stdout: expect.stringMatching(/^captive: .*Session/) });
  });

  test("serve warns of a key that inject asks for, since a scope may yet supply it", async () => {
    const source = controller("A")
      .replace("()", `({ lifetime: "scoped" })`)
      .replace("@GET", `x = inject("mailer"); @GET`);
    const app = project({ "app.ts": `import { inject } from "@di-http/core";${source}` });
    const server = app.start("serve");
    expect(await server.next(/warning: .*mailer/)).toBeTruthy();
    await server.stop();
  });
});

describe.concurrent("a factory that throws is named, with what needs it", () => {
  const source = `
    import { Injectable, token, useContainer } from "@di-http/core";
    import { createApp, listen } from "@di-http/express";
    const DB = token("Database");
    useContainer().registerFactory(DB, () => { throw new Error("connect ECONNREFUSED"); });
    @Injectable([DB]) class Todos { constructor(db: unknown) {} }
    ${controller("A").replace("()", "({ deps: [Todos] })")}
    export const app = createApp({ controllers: [A] });`;

  test.for([
    ["serve", ""],
    ["serve", "await listen(app, { port: 0 });"],
    ["serve", "void listen(app, { port: 0 });"],
    ["check", "app.container.resolve(A);"],
  ])("%s %s", async ([command, start]) => {
    const { code, stderr } = await project({ "app.ts": source + start }).run(command!);
    expect(stderr).toMatch(/Database could not be built \(A -> Todos -> Database\): Error: connect ECONNREFUSED/);
    expect(code).toBe(1);
  });
});

describe.concurrent("check warns, and passes", () => {
  test("of a controller that is loaded and that no app lists", async () => {
    const app = project({
      "api/a.ts": controller("Base", "/base"),
      "api/b.ts": controller("Forgotten", "/forgotten"),
      "api/c.ts": controller("Admin", "/admin"),
      "api/app.ts": `
        import { Controller, createApp } from "@di-http/express";
        import { Base } from "./a.js";
        import { Admin } from "./c.js";
        @Controller("/listed") class Listed extends Base {}
        export const app = createApp({ controllers: [Listed] }), admin = createApp({ controllers: [Admin] });`,
    });
    const stderr = expect.stringMatching(/^warning: Forgotten is loaded, but no app lists it.*\n$/);
    expect(await app.run("check", "api")).toMatchObject({ code: 0, stderr });
  });

  test("of a service with a schedule that no app lists among its jobs", async () => {
    const app = project({
      "app.ts": `
        import { Injectable } from "@di-http/core";
        import { createApp } from "@di-http/http";
        import { Cron } from "@di-http/jobs";
        export class Base { @Cron("0 3 * * *") clean() {} }
        @Injectable() class Listed extends Base {}
        @Injectable() class Forgotten { @Cron("0 4 * * *") clean() {} }
        ${controller("A").replace("()", "({ deps: [Forgotten, Listed] })")}
        export const app = createApp({ controllers: [A], jobs: [Listed] });`,
    });
    const stderr = expect.stringMatching(/^warning: Forgotten has @Consume or @Cron, but no app lists it.*\n$/);
    expect(await app.run("check")).toMatchObject({ code: 0, stderr });
  });

  const esnext = `{ /* "shared" */ "compilerOptions": { "paths": { "@/*": ["./*"] }, "target": "ESNext", }, }`;
  test.for([
    ["in the tsconfig", esnext, "tsconfig.json"],
    ["in the last of its bases", { extends: ["./old.json", "./base"] }, "base.json"],
    ["in a package", { extends: "shared" }, "node_modules/shared/tsconfig.json"],
    ["overruled", { extends: "./base.json", compilerOptions: { target: "es2022" } }, undefined],
    [
      "with legacy decorators",
      { extends: "./base.json", compilerOptions: { experimentalDecorators: true } },
      undefined,
    ],
  ] as const)("of target esnext: %s", async ([, tsconfig, file]) => {
    const app = project({
      "src/app.ts": controller("A"),
      "tsconfig.json": tsconfig,
      "old.json": { compilerOptions: { target: "es2020" } },
      "base.json": `\ufeff${esnext}`,
      "node_modules/shared/tsconfig.json": esnext,
    });
    const stderr = file ? expect.stringContaining(`warning: ${file} has "target": "esnext"`) : "";
    expect(await app.run("check")).toMatchObject({ code: 0, stderr });
  });
});
