import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { scratch } from "./support/compile.js";

const root = join(import.meta.dirname, "..");
const pages = globSync(["*.md", "docs/**/*.md", "{packages,examples}/*/README.md"], { cwd: root }).map((path) => ({
  path,
  text: readFileSync(join(root, path), "utf8"),
}));

/** Saves each page's code blocks in a folder of its own, and gives the files of one dialect. */
function saveBlocks(dir, legacy) {
  return pages.flatMap(({ path, text }) =>
    [...text.matchAll(/^```ts( legacy)?\n(.*?)^```/gms)].flatMap(({ 1: isLegacy, 2: code, index }) => {
      const line = text.slice(0, index).split("\n").length;
      const file = join(dir, path, /^\/\/ ([\w./-]+\.ts)\b/.exec(code)?.[1] ?? `line-${line}.ts`);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, `${code}export {};\n`);
      return !!isLegacy === legacy ? [file] : [];
    }),
  );
}

test.each([false, true])(
  "the code in the docs compiles (experimentalDecorators: %s)",
  async (experimentalDecorators) => {
    const dir = scratch();
    const files = saveBlocks(dir, experimentalDecorators);
    expect(files.length).toBeGreaterThan(0);
    const compilerOptions = {
      target: "es2022",
      module: "nodenext",
      types: ["node"],
      strict: true,
      skipLibCheck: true,
      noEmit: true,
      experimentalDecorators,
      // A page about a recipe imports it as a reader would, having copied it beside their own files.
      rootDirs: [
        join(root, "examples/recipes/src"),
        join(dir, "docs/app/recipes.md"),
        join(dir, "docs/app/operations.md"),
        join(dir, "docs/http/typed-client.md"),
      ],
      // Installed apart from the workspace.
      paths: {
        "drizzle-orm": [join(root, "e2e/node_modules/drizzle-orm/index.d.ts")],
        "drizzle-orm/*": [join(root, "e2e/node_modules/drizzle-orm/*/index.d.ts")],
        "@tanstack/query-core": [
          join(root, "examples/recipes/node_modules/@tanstack/query-core/build/modern/index.d.ts"),
        ],
        fastify: [join(root, "e2e/node_modules/fastify/fastify.d.ts")],
        hono: [join(root, "e2e/node_modules/hono/dist/types/index.d.ts")],
        kysely: [join(root, "e2e/node_modules/kysely/dist/esm/index.d.ts")],
        "openapi-fetch": [join(root, "e2e/node_modules/openapi-fetch/dist/index.d.mts")],
      },
    };
    writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
    const tsc = [join(root, "node_modules/typescript/bin/tsc"), "--pretty", "false"];
    const { stdout, code } = await promisify(execFile)(process.execPath, tsc, { cwd: dir }).catch((failure) => failure);
    expect([stdout, code]).toEqual(["", undefined]);
  },
);

const anchorsOf = (file) =>
  [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link between pages leads somewhere", () => {
  const broken = pages.flatMap(({ path, text }) =>
    [...text.replace(/```.*?```/gs, "").matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, target, anchor]) => {
        const file = target ? resolve(root, dirname(path), target) : join(root, path);
        return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
      })
      .map(([link]) => `${path}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the manual's index lists every page", () => {
  const index = pages.find(({ path }) => path === "docs/README.md").text;
  const others = pages.flatMap(({ path }) => /^docs\/(?!README)(.*)/.exec(path)?.[1] ?? []);
  expect(others.filter((path) => !index.includes(`(${path})`))).toEqual([]);
});
