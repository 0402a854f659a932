import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { node, project, root } from "../../packages/cli/test/project.js";

const tsc = join(root, "node_modules/typescript/bin/tsc");

const LIBRARY = {
  "package.json": {
    name: "notes-module",
    version: "1.0.0",
    type: "module",
    exports: "./dist/index.js",
    files: ["dist"],
    peerDependencies: { "@di-http/core": "*", "@di-http/http": "*" },
  },
  "tsconfig.json": {
    compilerOptions: {
      target: "es2022",
      module: "nodenext",
      strict: true,
      skipLibCheck: true,
      types: [],
      declaration: true,
      outDir: "dist",
      rootDir: "src",
    },
  },
  "src/index.ts": `
    import { token } from "@di-http/core";
    import { Controller, defineModule, GET } from "@di-http/http";

    export const GREETING = token<string>("GREETING");
    const NOTES = token<string[]>("NOTES");

    @Controller({ deps: [GREETING, NOTES] })
    class NotesController {
      constructor(private readonly greeting: string, private readonly notes: string[]) {}
      @GET() add() { return [this.greeting, this.notes.push("note")]; }
    }

    export const Notes = defineModule({
      name: "notes",
      prefix: "/notes",
      controllers: [NotesController],
      providers: (container) => container.registerValue(GREETING, "Hello").registerFactory(NOTES, () => []),
    });`,
};

const USER = {
  "app.ts": `
    import { createApp, defineModule } from "@di-http/http";
    import { GREETING, Notes } from "notes-module";
    export const app = createApp({
      modules: [defineModule({ name: "teams", prefix: "/teams/:team", modules: [Notes] })],
      providers: (container) => container.registerValue(GREETING, "Hi"),
    });`,
  "try.ts": `
    import { createApp } from "@di-http/http";
    import { testFetch } from "@di-http/itty";
    import { Notes } from "notes-module";
    import { app } from "./app.js";
    const other = createApp({ modules: [Notes] });
    for (const [each, path] of [[app, "/teams/a/notes"], [app, "/teams/a/notes"], [other, "/notes"]] as const)
      console.log(await (await testFetch(each)(path)).text());`,
};

test("a module packed with npm pack serves another project, where two apps share none of it", async () => {
  const library = project(LIBRARY);
  expect(await node([tsc], library.folder).done).toMatchObject({ code: 0, stdout: "" });
  execFileSync("npm", ["pack", "--silent", "--offline"], { cwd: library.folder });

  const user = project(USER);
  const installed = user.path("node_modules/notes-module");
  mkdirSync(installed);
  execFileSync("tar", ["-xzf", library.path("notes-module-1.0.0.tgz"), "--strip-components=1", "-C", installed]);

  const [types, tried, routes] = await Promise.all([
    user.typeErrors("try.ts"),
    user.run("run", "try.ts"),
    user.run("routes"),
  ]);
  expect(types).toBe("");
  expect(tried).toEqual({ code: 0, stdout: '["Hi",1]\n["Hi",2]\n["Hello",1]\n', stderr: "" });
  expect(routes.stdout).toMatch(/^GET +\/teams\/:team\/notes +public +NotesController.add +notes$/m);
});
