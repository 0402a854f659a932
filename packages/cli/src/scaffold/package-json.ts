import { existsSync, readFileSync } from "node:fs";
import { Failure } from "../failure.js";
import { writeWhole } from "../files/write.js";

const DEPENDENCIES = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"] as const;

type Section = "scripts" | (typeof DEPENDENCIES)[number];
export type PackageJson = { name?: string; private?: boolean; type?: string } & {
  [Name in Section]?: Record<string, string>;
};

const isObject = (value: unknown): boolean => typeof value === "object" && value !== null && !Array.isArray(value);

export function readPackageJson(file: string): PackageJson | undefined {
  if (!existsSync(file)) return undefined;
  try {
    const manifest = JSON.parse(readFileSync(file, "utf8").trim()) as PackageJson;
    if (!isObject(manifest)) throw new Error("it must hold an object.");
    for (const section of ["scripts", ...DEPENDENCIES] as const)
      if (!isObject(manifest[section] ?? {})) throw new Error(`"${section}" must be an object.`);
    return manifest;
  } catch (error) {
    throw new Failure(`Cannot read ${file}: ${(error as Error).message}`);
  }
}

/** Keeps the indentation and line breaks of the file that is there. */
export function writePackageJson(file: string, manifest: PackageJson): void {
  const old = existsSync(file) ? readFileSync(file, "utf8") : "{}\n";
  const indent = /^[ \t]+(?=")/m.exec(old)?.[0] ?? "  ";
  const json = JSON.stringify(manifest, null, indent).replaceAll("\n", old.includes("\r\n") ? "\r\n" : "\n");
  writeWhole(file, old.slice(0, old.indexOf("{")) + json + old.slice(old.lastIndexOf("}") + 1));
}

/** The version range or address under which a project asks for a package. */
export function specOf(manifest: PackageJson, name: string): string | undefined {
  return DEPENDENCIES.map((section) => manifest[section]?.[name]).find((spec) => spec !== undefined);
}
