import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { node, project, root } from "./project.js";

// scripts/check-install.mjs installs what init asks for, and runs the scripts for each target.

const { version, devDependencies: ours } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** Runs a copy of the command that lies where an install would put it. */
function installedAt(app, place: string) {
  const cli = app.path(place);
  for (const part of ["bin", "dist", "templates", "package.json"])
    cpSync(join(root, "packages/cli", part), join(cli, part), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(cli, "node_modules"), "junction");
  return () => node([join(cli, "bin/di-http.js"), "init"], app.folder).done;
}

const manifestOf = (app) => JSON.parse(app.read("package.json"));

test("an empty folder gets an app, and a second run changes nothing", async () => {
  const app = project({});
  rmSync(app.path("package.json"));
  expect(await app.run("init", "--target", "worker")).toMatchObject({ code: 0, stderr: "" });
  const manifest = manifestOf(app);
  expect(manifest).toMatchObject({
    type: "module",
    scripts: { dev: "di-http serve --watch", test: "vitest run", build: "di-http build --target worker" },
    dependencies: { valibot: ours.valibot },
    devDependencies: { "@types/node": ours["@types/node"], typescript: ours.typescript, vitest: ours.vitest },
  });
  expect(resolve(app.folder, manifest.dependencies["@di-http/core"].slice(5))).toBe(join(root, "packages/core"));
  expect(app.read("wrangler.jsonc")).toMatch(/"name": "di-http-project-[a-z\d]+"/);
  expect(app.read(".gitignore")).toContain(".wrangler/\n");

  const { stdout } = await app.run("init", "--target", "worker");
  expect(stdout).not.toMatch(/Wrote|Added/);
  expect(manifestOf(app)).toEqual(manifest);
});

test("what a project has is left alone, and named", async () => {
  const own = ["src/app.ts", "tsconfig.json", "vite.config.js", "wrangler.toml"];
  const manifest = {
    scripts: { zip: "zip", build: "make", test: 'echo "Error: no test specified" && exit 1' },
    name: "mine",
    devDependencies: { zod: "4", valibot: "1.0.0" },
  };
  const layout = (value) => JSON.stringify(value, null, "\t").replaceAll("\n", "\r\n");
  const app = project({ "package.json": layout(manifest), ...Object.fromEntries(own.map((file) => [file, "mine"])) });
  symlinkSync("nowhere", app.path(".gitignore"));

  const { stdout, code } = await app.run("init", "-t", "worker");
  expect(code).toBe(0);
  for (const file of [...own, ".gitignore"]) expect(stdout).toContain(`Left ${file} alone.`);
  expect(stdout).toContain('Left the script "build" alone. It would have been: di-http build --target worker');
  expect(own.map(app.read)).toEqual(own.map(() => "mine"));
  expect(readdirSync(app.folder).filter((name) => /vitest|jsonc|nowhere/.test(name))).toEqual([]);

  const after = manifestOf(app);
  expect(app.read("package.json")).toBe(layout(after));
  expect(Object.keys(after)).toEqual(["scripts", "name", "devDependencies", "dependencies"]);
  expect(Object.entries(after.scripts).join(" ")).toBe("zip,zip build,make test,vitest run dev,di-http serve --watch");
  expect(Object.entries(after.devDependencies).slice(0, 2)).toEqual(Object.entries(manifest.devDependencies));
  expect(after.dependencies).not.toHaveProperty("valibot");
});

test.each([
  [`^${version}`, `^${version}`],
  [version, version],
  ["file:vendor/di-http-cli-1.tgz", "file:vendor/di-http-testing-1.tgz"],
])("a command installed as %s asks for %s", async (spec, expected) => {
  const tarballs = ["core", "http", "testing"].map((name) => [`vendor/di-http-${name}-1.tgz`, ""]);
  const app = project({
    "package.json": { devDependencies: { "@di-http/cli": spec } },
    ...Object.fromEntries(tarballs),
  });
  expect(await installedAt(app, "node_modules/copy")()).toMatchObject({ code: 0, stderr: "" });
  expect(manifestOf(app).devDependencies).toMatchObject({ "@di-http/cli": spec, "@di-http/testing": expected });
});

test("a missing tarball is named, and nothing is written", async () => {
  const app = project({ "package.json": { devDependencies: { "@di-http/cli": "file:di-http-cli-1.tgz" } } });
  const { stderr, code } = await installedAt(app, "node_modules/copy")();
  expect([code, existsSync(app.path("src"))]).toEqual([1, false]);
  expect(stderr).toContain("Found no tarball of @di-http/core");
});

test("the git URL brings every package, so none is asked of a registry", async () => {
  const app = project({ "node_modules/di-http/package.json": { name: "di-http" } });
  mkdirSync(app.path("node_modules/di-http/packages"));
  expect(await installedAt(app, "node_modules/di-http/packages/cli")()).toMatchObject({ code: 0, stderr: "" });
  expect(app.read("package.json")).not.toContain("@di-http/");
});

test.each([
  ["{", [], 1, "Cannot read package.json"],
  ['{ "scripts": [] }', [], 1, '"scripts" must be an object'],
  ["{}", ["worker"], 2, 'takes only --target, not "worker"'],
])("%s with %j is refused, and nothing is written", async (manifest, args, code, message) => {
  const app = project({ "package.json": manifest });
  expect(await app.run("init", ...args)).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(readdirSync(app.folder).sort()).toEqual(["node_modules", "package.json"]);
  expect(app.read("package.json")).toBe(manifest);
});
