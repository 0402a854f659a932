import { isBuiltin } from "node:module";
import type { BuildOptions, Plugin } from "esbuild";
import { installed, LIBRARY } from "../project/installed.js";
import type { Target } from "../inspect/entry.js";

/** The adapter for a target may be installed only as a dependency of the command. */
const adapters: Plugin = {
  name: "di-http-adapters",
  setup(build) {
    build.onResolve({ filter: LIBRARY }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData) return undefined;
      const found = await build.resolve(path, { kind, resolveDir, pluginData: true });
      return found.errors.length ? build.resolve(installed(path, resolveDir), { kind, resolveDir }) : found;
    });
  },
};

/** Node's modules are left to the Worker's `nodejs_compat`, and dropped where nothing uses them. */
const builtins: Plugin = {
  name: "di-http-builtins",
  setup(build) {
    build.onResolve({ filter: /^[a-z_]/ }, ({ path }) =>
      isBuiltin(path) ? { path: path.replace(/^(?:node:)?/, "node:"), external: true, sideEffects: false } : undefined,
    );
  },
};

/** A Worker's WebAssembly is compiled when it is deployed, so it stays a file of its own. */
const WORKER: BuildOptions = {
  platform: "browser",
  target: "es2022",
  conditions: ["workerd", "worker", "module"],
  define: { "process.env.NODE_ENV": '"production"' },
  external: ["cloudflare:*"],
  loader: { ".wasm": "copy" },
  plugins: [builtins, adapters],
};

const REQUIRE = 'const require = process.getBuiltinModule("module").createRequire(import.meta.url);';

/** Such an error's message lists every fault. Node would bury it under a line of the bundle, a stack and its fields. */
const PLAIN_STARTUP_ERRORS = `process.on("uncaughtExceptionMonitor", (error) => {
  if (!["STARTUP_FAILED", "INVALID_CONFIG"].includes(error?.code) || process.listenerCount("uncaughtException")) return;
  console.error(error.message);
  process.exit(1);
});`;

/** CommonJS packages such as Express expect `require` and `__dirname`, which an ES module lacks. */
const NODE: BuildOptions = {
  platform: "node",
  target: "node20",
  banner: { js: REQUIRE },
  define: { __dirname: "import.meta.dirname", __filename: "import.meta.filename" },
  loader: { ".node": "copy" },
  plugins: [adapters],
};

export const TARGETS: Record<Target, { readonly output: string; readonly options: BuildOptions }> = {
  node: { output: "server.mjs", options: { ...NODE, banner: { js: `${REQUIRE}\n${PLAIN_STARTUP_ERRORS}` } } },
  worker: { output: "worker.mjs", options: WORKER },
  lambda: { output: "lambda.mjs", options: NODE },
};
