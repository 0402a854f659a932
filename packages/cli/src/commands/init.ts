import { basename } from "node:path";
import { globSync } from "tinyglobby";
import { command } from "../command-line/command.js";
import { UsageFailure } from "../failure.js";
import type { Target } from "../inspect/entry.js";
import { addDependencies } from "../scaffold/dependencies.js";
import { starterFiles, writeUnlessPresent } from "../scaffold/files.js";
import { readPackageJson, writePackageJson, type PackageJson } from "../scaffold/package-json.js";

/** What `npm init` writes in a project that has no tests. */
const NO_TESTS = 'echo "Error: no test specified" && exit 1';

const DEPLOY: Record<Target, string> = {
  node: "npm run build && npm start",
  worker: "npx wrangler deploy",
  lambda: "npm run build && sam deploy --guided",
};

const scriptsFor = (target: Target): Record<string, string> => ({
  dev: "di-http serve --watch",
  test: "vitest run",
  build: `di-http build --target ${target}`,
  ...(target === "node" && { start: "node dist/server.mjs" }),
});

/** Adds the scripts that the project lacks, and gives a line about each script. */
function addScripts(manifest: PackageJson, target: Target): string[] {
  const scripts = (manifest.scripts ??= {});
  return Object.entries(scriptsFor(target)).map(([name, script]) => {
    const old = scripts[name];
    if (old === script) return `Left the script "${name}" alone.`;
    if (old !== undefined && old !== NO_TESTS) return `Left the script "${name}" alone. It would have been: ${script}`;
    scripts[name] = script;
    return `Added the script "${name}"${old ? ", in place of npm's placeholder" : ""}.`;
  });
}

/** `"type": "module"` changes how Node reads every .js file, so only a project without such files gets it. */
function addType(manifest: PackageJson): string[] {
  if (manifest.type || globSync("**/*.js", { dot: true, ignore: ["**/node_modules", ".git"] }).length) return [];
  manifest.type = "module";
  return ['Added "type": "module".'];
}

export const init = command({
  summary: "Start a project in this folder, overwriting nothing",
  flags: {
    target: { short: "t", choices: ["node", "worker", "lambda"], help: "Where it will run; node by default" },
  },
  operands: "",
  async run({ target = "node" }, [operand]) {
    if (operand !== undefined)
      throw new UsageFailure(`init works in the current folder and takes only --target, not "${operand}".`);
    const manifest = readPackageJson("package.json") ?? { private: true };
    const before = JSON.stringify(manifest);
    // This part comes first, so that a refusal leaves the folder as it was.
    const changes = [...addType(manifest), ...addScripts(manifest, target)];
    const added = addDependencies(manifest);
    if (added.length) changes.push(`Added ${added.join(", ")}.`);

    for (const file of starterFiles(target, manifest.name ?? basename(process.cwd()), manifest.type === "module")) {
      const present = writeUnlessPresent(file);
      console.log(present ? `Left ${present} alone. ${file.advice ?? ""}`.trimEnd() : `Wrote ${file.path}.`);
    }
    if (JSON.stringify(manifest) !== before) writePackageJson("package.json", manifest);
    console.log(`In package.json:\n  ${changes.join("\n  ")}`);
    console.log(`\nNext: npm install, then npm run dev or npm test.\nTo deploy: ${DEPLOY[target]}`);
  },
});
