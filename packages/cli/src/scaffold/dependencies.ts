import { existsSync, readdirSync, realpathSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { Failure } from "../failure.js";
import { manifestOf } from "../project/manifest.js";
import { readPackageJson, specOf, type PackageJson } from "./package-json.js";

const OWN = {
  dependencies: ["@di-http/core", "@di-http/http"],
  devDependencies: ["@di-http/cli", "@di-http/testing"],
};

const OTHERS = {
  dependencies: { valibot: "^1.6.0" },
  devDependencies: { "@types/node": "^20.19.43", typescript: "^7.1.2", vitest: "^4.1.12" },
};

const cliFolder = resolve(fileURLToPath(import.meta.url), "../../..");

const fileSpec = (path: string): string => `file:${relative(process.cwd(), path).replaceAll(sep, "/")}`;

const foldersAbove = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...foldersAbove(dirname(folder))];

/** How the project, or the workspace around it, asks for the command. */
function cliRequest(): { spec: string; folder: string } | undefined {
  for (const folder of foldersAbove(process.cwd())) {
    const spec = specOf(readPackageJson(join(folder, "package.json")) ?? {}, "@di-http/cli");
    if (spec) return { spec, folder };
  }
  return undefined;
}

/** The command lies in the whole repository, which is either installed by its git URL or a clone on this machine. */
function fromRepository(name: string, packages: string): string | undefined {
  if (!packages.split(sep).includes("node_modules")) {
    const folders = readdirSync(packages).map((folder) => join(packages, folder));
    return fileSpec(folders.find((folder) => manifestOf(join(folder, "package.json")).name === name)!);
  }
  if (foldersAbove(process.cwd()).some((folder) => existsSync(join(folder, "node_modules", name)))) return undefined;
  throw new Failure(`${name} is not installed in this project. Install di-http here first, by its git URL.`);
}

function fromTarball(name: string, cliTarball: string, folder: string): string {
  const tarball = cliTarball.replace(/di-http-cli(?=[^/]*$)/, name.slice(1).replace("/", "-"));
  const isNamedAlike = tarball !== cliTarball || name === "@di-http/cli";
  if (isNamedAlike && /^https?:/.test(tarball)) return tarball;
  const path = resolve(folder, tarball.replace(/^file:/, ""));
  if (isNamedAlike && existsSync(path)) return fileSpec(path);
  throw new Failure(`Found no tarball of ${name} beside ${cliTarball}. Install ${name}, and run init again.`);
}

/** Asks for one of our packages from where the command came. Gives nothing for a package that came with the command. */
function ownSpec(name: string): string | undefined {
  const packages = dirname(realpathSync(cliFolder));
  if (manifestOf(packages).name === "di-http" && packages.endsWith(`${sep}packages`))
    return fromRepository(name, packages);
  const { spec = "^", folder = "." } = cliRequest() ?? {};
  if (/\.(?:tgz|tar\.gz)$/.test(spec)) return fromTarball(name, spec, folder);
  // The packages share internals, so they must move together, or not at all.
  return (/^[\^~]/.exec(spec)?.[0] ?? "") + manifestOf(join(cliFolder, "package.json")).version!;
}

/** Adds what the starter needs and the project does not list, and gives those packages' names. */
export function addDependencies(manifest: PackageJson): string[] {
  const added: string[] = [];
  for (const section of ["dependencies", "devDependencies"] as const) {
    const others: Record<string, string> = OTHERS[section];
    for (const name of [...OWN[section], ...Object.keys(others)]) {
      const spec = specOf(manifest, name) === undefined && (others[name] ?? ownSpec(name));
      if (!spec) continue;
      (manifest[section] ??= {})[name] = spec;
      added.push(name);
    }
  }
  return added;
}
