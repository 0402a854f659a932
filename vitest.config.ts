import { transform } from "esbuild";
import { defineConfig, type Plugin } from "vitest/config";

/** Vite leaves standard decorators as they are, so esbuild compiles the tests. `*.legacy.*` files get the older dialect. */
const decorators: Plugin = {
  name: "decorators",
  enforce: "pre",
  async transform(source, id) {
    if (!id.endsWith(".ts")) return undefined;
    const { code, map } = await transform(source, {
      loader: "ts",
      target: "es2022",
      sourcefile: id,
      sourcemap: true,
      tsconfigRaw: { compilerOptions: { experimentalDecorators: id.includes(".legacy.") } },
    });
    return { code, map };
  },
};

export default defineConfig({
  oxc: false,
  plugins: [decorators],
  test: {
    include: ["{packages,examples,e2e,test}/**/*.test.ts"],
    reporters: ["default", "./scripts/tally-reporter.mjs"],
    maxWorkers: "100%",
    testTimeout: 60_000,
    hookTimeout: 120_000,
    // Tests load the built packages through Node, as a user's program does.
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
  },
});
