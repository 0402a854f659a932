import { exec } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { afterAll, describe, expect, test } from "vitest";
import { DIALECTS } from "../../test/support/compile.js";

// The commands and the configuration files come from the manual, so what it says is what is run.

const here = import.meta.dirname;
const root = join(here, "../..");
const manual = readFileSync(join(root, "docs/tools/toolchains.md"), "utf8");
const commands = Object.fromEntries(
  [...manual.matchAll(/^\| (\S+) +\| `(.+?)` /gm)].map(([, tool, run]) => [tool, run]),
);
const files = Object.fromEntries(
  [...manual.matchAll(/^```js\w*\n\/\/ (\S+)\n(.*?)^```/gms)].map(([, name, text]) => [name, text]),
);

mkdirSync(join(here, ".tmp"), { recursive: true });
const parent = mkdtempSync(join(here, ".tmp", "projects-"));
afterAll(() => rmSync(parent, { recursive: true }));

// Copies, as an install makes them: Jest treats what is in node_modules differently, and follows links out of it.
for (const name of ["core", "schema", "http", "itty", "contract", "express", "openapi", "jobs", "testing"])
  for (const part of ["package.json", "dist"]) {
    const path = join("node_modules/@di-http", name, part);
    cpSync(join(root, path), join(parent, path), { recursive: true });
  }

/** What each runner's test must import to have `test` and `makeMock`. */
const NODE_TEST = `import { mock, test } from "node:test";\nconst makeMock = () => mock.fn();`;
const JEST = `import { jest } from "@jest/globals";\nconst makeMock = jest.fn;`;

const TEST = `import { check } from "../src/check.js";
import { checkTesting } from "../src/check-testing.js";
test("the app answers", async () => console.log(await check()));
test("testApp and testUnit work", () => checkTesting(makeMock));`;

function project(dialect, { tool = "", type = "module" } = {}) {
  const cwd = mkdtempSync(join(parent, `${dialect}-`));
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  const inDialect = (text) =>
    dialect === "standard"
      ? text
      : text
          .replace('"experimentalDecorators": false', '"experimentalDecorators": true')
          .replace(/"decoratorVersion": ".*?"/, '"legacyDecorator": true');
  cpSync(join(here, "project"), cwd, { recursive: true });
  mkdirSync(join(cwd, "test"));
  write("test/app.test.ts", `${tool === "node:test" ? NODE_TEST : JEST}\n${TEST}`);
  write("package.json", JSON.stringify({ name: "guests", type }));
  for (const name of ["tsconfig.json", ".swcrc", type === "module" ? "jest.config.js" : "jest.config.cjs"])
    write(name, inDialect(files[name]));

  const PATH = [join(here, "node_modules/.bin"), join(here, "../node_modules/.bin"), process.env.PATH].join(delimiter);
  // The tools keep their caches in TMPDIR.
  const env = { PATH, TMPDIR: parent, BUN_RUNTIME_TRANSPILER_CACHE_PATH: "0", DO_NOT_TRACK: "1" };
  return { write, run: async (command) => (await promisify(exec)(command, { cwd, env })).stdout };
}

describe.each(DIALECTS)("in the %s dialect", (dialect) => {
  test.each(["tsx", "Bun", "SWC", "node:test", "Jest"])("%s runs an app", async (tool) => {
    expect(await project(dialect, { tool }).run(commands[tool])).toContain(`checked in the ${dialect} dialect`);
  });

  test("Jest runs an app in a CommonJS project", async () => {
    expect(await project(dialect, { type: "commonjs" }).run("jest")).toContain(`checked in the ${dialect} dialect`);
  });
});

test("a static @Component field, which SWC's standard decorators would leave undefined, is an error", async () => {
  const { write, run } = project("standard");
  write("src/main.ts", `import { Component } from "@di-http/core"; class Settings { @Component("url") static url; }`);
  await expect(run(commands.SWC)).rejects.toThrow(
    /@Component\(\) cannot go on .*url.* this compiler resets static fields/,
  );
});
