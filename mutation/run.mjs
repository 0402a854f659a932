// Mutation testing: node mutation/run.mjs <target> [Stryker's options]
// The tests load the built packages, so it is their JavaScript that is mutated, in a copy under .tmp/.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const TARGETS = {
  core: {
    code: "packages/core/dist",
    folder: "packages/core/test",
    // The others run in processes of their own, where Stryker sees nothing, or do not run the code at all.
    tests: /^(?!(decorators|leak|manual|size|types)\.).*\.test\.ts$/,
    slow: ["copies", "decorators-in-process", "model", "depth"],
  },
  auth: {
    code: "packages/http/dist/auth",
    folder: "packages/http/test",
    tests: /^auth.*\.test\.ts$/,
    slow: ["auth-differential"],
  },
};

const [name, ...options] = process.argv.slice(2);
if (!Object.hasOwn(TARGETS, name)) {
  console.error(`Name what to mutate: ${Object.keys(TARGETS).join(" or ")}.`);
  process.exit(2);
}
const { code, folder, tests, slow } = TARGETS[name];
const root = join(import.meta.dirname, "..");
const results = join(root, ".tmp/mutation", name);
const copy = join(results, "copy");

/** The compiler leaves behind the output of a source that has been deleted, and no test would cover that. */
const isStale = (file) =>
  file.startsWith(join(root, code)) &&
  file.endsWith(".js") &&
  !existsSync(file.replace(/dist(?!.*\bdist\b)/, "src").replace(/\.js$/, ".ts"));

rmSync(copy, { recursive: true, force: true });
mkdirSync(join(copy, "node_modules/@di-http"), { recursive: true });
for (const path of ["packages", "test/support", "mutation/host.mjs", "vitest.config.ts"]) {
  cpSync(join(root, path), join(copy, path), {
    recursive: true,
    filter: (file) => !file.endsWith(".tsbuildinfo") && !isStale(file),
  });
}
for (const path of readdirSync(join(copy, "packages")).map((each) => join(copy, "packages", each))) {
  const manifest = join(path, "package.json");
  if (existsSync(manifest)) symlinkSync(path, join(copy, "node_modules", JSON.parse(readFileSync(manifest)).name));
}

const write = (file, text) => writeFileSync(join(copy, file), text);
write("package.json", JSON.stringify({ type: "module" }));
const slowFiles = slow.map((each) => join(copy, folder, `${each}.test.ts`));
const quickFiles = readdirSync(join(copy, folder))
  .filter((file) => tests.test(file))
  .map((file) => join(copy, folder, file))
  .filter((file) => !slowFiles.includes(file));
write("test-files.json", JSON.stringify({ quick: quickFiles, slow: slowFiles }));
// What Node loads stays loaded. The mutated code is left to Vitest, which can load it again.
write(
  "vitest.mutation.ts",
  `import base from "./vitest.config.ts";
  const server = { deps: { ...base.test.server.deps, inline: [new RegExp("/${code}/")] } };
  const settings = { include: ["mutation/host.mjs"], pool: "threads", reporters: [{}], onConsoleLog: () => false };
  export default { ...base, test: { ...base.test, ...settings, server } };`,
);
write(
  "stryker.config.json",
  JSON.stringify({
    mutate: [`${code}/**/*.js`],
    inPlace: true,
    disableTypeChecks: false,
    testRunner: "warm",
    plugins: [join(import.meta.dirname, "plugin.mjs")],
    maxTestRunnerReuse: 200,
    coverageAnalysis: "perTest",
    concurrency: 1,
    // A timeout counts as a catch, so a busy machine must not cause one.
    timeoutMS: 30_000,
    dryRunTimeoutMinutes: 20,
    incremental: true,
    incrementalFile: join(results, "incremental.json"),
    reporters: ["progress-append-only", "clear-text", "html"],
    clearTextReporter: { reportTests: false, logTests: false, allowColor: false },
    htmlReporter: { fileName: join(results, "report.html") },
    thresholds: { high: 90, low: 90, break: 90 },
  }),
);

const stryker = join(import.meta.dirname, "node_modules/@stryker-mutator/core/bin/stryker.js");
process.exitCode =
  spawnSync(process.execPath, [stryker, "run", ...options], { cwd: copy, stdio: "inherit" }).status ?? 1;
