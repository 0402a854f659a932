import { transform } from "esbuild";
import type { Plugin } from "vite";
import { isOwnScript } from "./scripts.js";

const COMMENT_LINE = /^\s*(\/\/|\/?\*).*/gm;
/** It errs towards yes, since compiling a file that has no decorator only costs time. */
const DECORATOR = /(^|[\s{}([,;=>:?])@[\p{ID_Start}$_(]|\baccessor\s/mu;

/**
 * Compiles standard decorators, which Vite leaves as they are and no runtime takes. Under `experimentalDecorators` Vite
 * has compiled them by now, so the user's tsconfig chooses the dialect.
 */
export function decoratorsPlugin(): Plugin {
  return {
    name: "di-http:decorators",
    async transform(source, id) {
      if (!isOwnScript(id) || !DECORATOR.test(source.replace(COMMENT_LINE, ""))) return undefined;
      const { code, map } = await transform(source, {
        // Where Vite is told to preserve JSX, a later plugin compiles it.
        loader: "jsx",
        jsx: "preserve",
        supported: { decorators: false },
        sourcefile: id,
        sourcemap: true,
      });
      return { code, map };
    },
  };
}
