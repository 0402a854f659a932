import type { Plugin } from "esbuild";

// Every name is something that can be called, constructed and extended. A bundle looks up the names of a CommonJS
// module on its prototype too, which is how names unknown here are found.
const STAND_IN = `
const names = { get: (_, name) => (typeof name === "string" && !["then", "__esModule"].includes(name) ? function () {} : undefined) };
module.exports = Object.create(new Proxy({}, names), { env: { value: process.env, enumerable: true } });
`;

/** Lets code written for Workers load on Node. `env` is the process's environment, and the rest does nothing. */
export function cloudflarePlugin(): Plugin {
  return {
    name: "di-http-cloudflare",
    setup(build) {
      build.onResolve({ filter: /^cloudflare:/ }, ({ path }) => ({ path, namespace: "stand-in" }));
      build.onLoad({ filter: /.*/, namespace: "stand-in" }, () => ({ contents: STAND_IN }));
      build.onLoad({ filter: /\.wasm$/, namespace: "file" }, ({ path }) => ({
        contents: `import { readFileSync } from "node:fs";
          export default new WebAssembly.Module(readFileSync(${JSON.stringify(path)}));`,
      }));
    },
  };
}
