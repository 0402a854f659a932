import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { ROUTES_PER_RESOURCE } from "../apps/domain.mjs";
import { ROOT, SCRATCH } from "./paths.mjs";
import { settings } from "./settings.mjs";

/** Writes a generated file, and gives its path. */
export function save(name, text) {
  const path = join(SCRATCH, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

const COMPILER_OPTIONS = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: "es2022",
  module: "nodenext",
  types: ["node"],
};

/** Writes a project from apps/, and gives its folder, which holds an app.ts and a tsconfig.json. */
export function saveProject({ name, file, main }, routes) {
  const folder = `projects/${name}-${routes}`;
  const resources = Array.from({ length: routes / ROUTES_PER_RESOURCE }, (_, n) => `resource${n}`);
  resources.forEach((resource, n) => save(`${folder}/${resource}.ts`, file(n)));
  const imports = resources.map((resource) => `import { ${resource} } from "./${resource}.js";\n`);
  return saveApp(folder, imports.join("") + main(resources));
}

/** Writes an app.ts and its tsconfig.json, and gives their folder. */
export function saveApp(folder, source) {
  save(`${folder}/app.ts`, source);
  save(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions: COMPILER_OPTIONS, include: ["*.ts"] }));
  return join(SCRATCH, folder);
}

/**
 * Leaves packages for Node to load, with one copy of Express for all. NestJS installs a second, so its
 * adapter is compiled in, where its import can be pointed at the root's too.
 */
const installedPackages = {
  name: "installed-packages",
  setup({ onResolve }) {
    const express = pathToFileURL(createRequire(join(ROOT, "package.json")).resolve("express")).href;
    onResolve({ filter: /^[@\w]/ }, ({ path, kind }) => {
      if (kind === "entry-point" || path === "@nestjs/platform-express") return undefined;
      return { path: path === "express" ? express : path, external: true };
    });
  },
};

// Minified names would make a profile unreadable.
const FORMS = {
  node: { platform: "node", plugins: [installedPackages] },
  worker: { platform: "browser", conditions: ["workerd", "worker"], minify: !settings.profile },
  // A client is weighed without its validator.
  browser: { platform: "browser", external: ["valibot"], minify: true },
  // Lambda's runtime supplies the AWS SDK.
  lambda: { platform: "node", external: ["@aws-sdk/*"], minify: !settings.profile },
  // NestJS is CommonJS in part, tells modules apart by name, and asks for these packages only where an app uses them.
  nestLambda: {
    platform: "node",
    external: [
      "@nestjs/microservices",
      "@nestjs/websockets",
      "@nestjs/platform-express",
      "@fastify/multipart",
      "@fastify/static",
      "@fastify/view",
      "class-*",
    ],
    banner: { js: 'const require = process.getBuiltinModule("module").createRequire(import.meta.url);' },
    minify: !settings.profile,
    keepNames: true,
  },
};

const built = new Set();

/** Compiles TypeScript once a run, as one of `FORMS`, and gives the output's path. */
export async function compile(entry, name, form, { legacyDecorators = false } = {}) {
  const outfile = join(SCRATCH, `${name}.${form}.mjs`);
  if (built.has(outfile)) return outfile;
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    format: "esm",
    target: "es2022",
    tsconfigRaw: { compilerOptions: { experimentalDecorators: legacyDecorators } },
    ...FORMS[form],
  });
  built.add(outfile);
  return outfile;
}

/** What `di-http build` makes of an entry, once a run. Gives the output's path. */
export async function deploy(entry, name, target) {
  const outfile = join(SCRATCH, `${name}.built.mjs`);
  if (built.has(outfile)) return outfile;
  const flags = ["--target", target, "--controllers", entry, "--output", outfile];
  if (!settings.profile) flags.push("--minify");
  await promisify(execFile)(process.execPath, [join(ROOT, "packages/cli/bin/di-http.js"), "build", ...flags]);
  built.add(outfile);
  return outfile;
}

/** Compiles a subject from apps/ with so many routes. */
export function compileApp({ name, source, legacyDecorators }, routes, form) {
  const stem = `${name}-${routes}`;
  return compile(save(`${stem}.ts`, source(routes)), stem, form, { legacyDecorators });
}
