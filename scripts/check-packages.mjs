// Holds each packed package to publint and to Are the Types Wrong, and to what a page on npm needs.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pack, packages, root, run } from "./pack.mjs";

const read = (...path) => (existsSync(join(...path)) ? readFileSync(join(...path), "utf8") : "");
const { version } = JSON.parse(read(root, "package.json"));

function* manifestFaults(manifest) {
  if (manifest.version !== version) yield `Its version is not the repository's, ${version}.`;
  if (!manifest.keywords?.includes("di-http")) yield 'Its keywords lack "di-http".';
  if (JSON.stringify(manifest.publishConfig) !== '{"access":"public"}')
    yield 'Its publishConfig is not { "access": "public" }.';
  // The packages share their /internal entries, which any release may change.
  for (const section of ["dependencies", "peerDependencies", "optionalDependencies"])
    for (const [name, range] of Object.entries(manifest[section] ?? {}))
      if (name.startsWith("@di-http/") && range !== version)
        yield `It asks for ${name} ${range}, not exactly ${version}.`;
}

function* readmeFaults({ name, exports }, readme) {
  if (!readme.startsWith(`# ${name}\n`)) yield "Its README does not open with its name.";
  for (const path of Object.keys(exports).filter((each) => ![".", "./package.json"].includes(each)))
    if (!readme.includes(`\`${name}${path.slice(1)}\``)) yield `Its README does not list ${name}${path.slice(1)}.`;
  const prose = readme.replace(/```.*?```/gs, "");
  for (const [, target] of prose.matchAll(/(?:\]\(|^\[.+\]: +|(?:href|src)=")(?!https?:|#)([^\s)"]+)/gm))
    yield `Its README links to ${target}, which leads nowhere on npm.`;
}

/** Gives a list that holds the tool's complaint, if it has one. */
const complaints = (tool, ...args) =>
  run(root, join(root, "e2e/node_modules/.bin", tool), ...args).then(
    () => [],
    ({ message }) => [message],
  );

const tarballs = await pack("--workspace", "packages");
for (const { folder, manifest } of packages) {
  const tarball = tarballs.find((file) =>
    file.endsWith(`${manifest.name.slice(1).replace("/", "-")}-${manifest.version}.tgz`),
  );
  const found = await Promise.all([
    complaints("publint", "run", tarball, "--strict"),
    complaints("attw", tarball, "--profile", "esm-only", "--no-definitely-typed"),
  ]);
  const faults = [...manifestFaults(manifest), ...readmeFaults(manifest, read(folder, "README.md")), ...found.flat()];
  if (read(folder, "LICENSE") !== read(root, "LICENSE")) faults.push("Its LICENSE is not the repository's.");
  console.log(`${manifest.name}: ${faults.length ? "failed" : "ok"}`);
  for (const fault of faults) console.error(fault);
  if (faults.length) process.exitCode = 1;
}
