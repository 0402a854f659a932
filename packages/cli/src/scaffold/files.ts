import { lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Failure } from "../failure.js";
import type { Target } from "../inspect/entry.js";

export interface StarterFile {
  readonly path: string;
  readonly content: string;
  /** Other files that do the same job, and that this file would hide. */
  readonly rivals?: readonly string[];
  /** What to do by hand in a project that has a file of its own. */
  readonly advice?: string;
}

const template = (name: string): string => readFileSync(new URL(`../../templates/${name}`, import.meta.url), "utf8");
const copy = (path: string): StarterFile => ({ path, content: template(path) });
const scripts = (stem: string): string[] => ["ts", "mts", "cts", "js", "mjs", "cjs"].map((end) => `${stem}.${end}`);

const HOST_IGNORES: Record<Target, string> = { node: "", worker: ".dev.vars\n.wrangler/\n", lambda: ".aws-sam/\n" };

/** Cloudflare takes up to 63 small letters, digits and inner dashes. */
const workerName = (name: string): string =>
  (name.toLowerCase().match(/[a-z\d]+/g) ?? ["app"]).join("-").slice(0, 63).replace(/-$/, "");

function hostFiles(target: Target, name: string): StarterFile[] {
  if (target === "node") return [];
  if (target === "lambda") return [{ ...copy("template.yaml"), rivals: ["template.yml"] }];
  const content = template("wrangler.jsonc").replace("{{name}}", workerName(name));
  return [{ path: "wrangler.jsonc", content, rivals: ["wrangler.json", "wrangler.toml"] }];
}

/** The files of a new project, from the package's `templates` folder. */
export function starterFiles(target: Target, name: string, isEsm: boolean): StarterFile[] {
  return [
    { ...copy("src/app.ts"), rivals: scripts("src/app"), advice: "List Greetings in the app's modules." },
    ...["module", "controller", "greeter", "greetings.test"].map((file) => copy(`src/greetings/${file}.ts`)),
    copy("tsconfig.json"),
    {
      path: isEsm ? "vitest.config.ts" : "vitest.config.mts",
      content: template("vitest.config.ts"),
      rivals: [...scripts("vitest.config"), ...scripts("vite.config")],
      advice: 'The test needs diHttp() from "@di-http/cli/vite" among the plugins.',
    },
    ...hostFiles(target, name),
    // npm leaves a file named .gitignore out of a package.
    { path: ".gitignore", content: template("gitignore") + HOST_IGNORES[target] },
  ];
}

/** Writes the file, or else gives the name of what stands in its place. A link counts, even a broken one. */
export function writeUnlessPresent({ path, content, rivals = [] }: StarterFile): string | undefined {
  try {
    const present = [path, ...rivals].find((file) => lstatSync(file, { throwIfNoEntry: false }));
    if (present) return present;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { flag: "wx" });
    return undefined;
  } catch (error) {
    throw new Failure(`Cannot write ${path}: ${(error as Error).message}`);
  }
}
