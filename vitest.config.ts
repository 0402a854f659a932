import { diHttp } from "@di-http/cli/vite";
import { transformWithOxc, type Plugin } from "vite";
import { defineConfig } from "vitest/config";

/** The tests have no tsconfig, so a file's name asks for the older dialect. */
const legacyDecorators: Plugin = {
  name: "legacy-decorators",
  enforce: "pre",
  transform: (code, id) =>
    id.includes(".legacy.") ? transformWithOxc(code, id, { decorator: { legacy: true } }) : undefined,
};

/** The tests of `discover()` are of its search at run time, which the plugin would do for it. */
const decorators = diHttp().filter(({ name }) => name !== "di-http:discovery");

export default defineConfig({
  plugins: [decorators, legacyDecorators],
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
