// Holds each packed package to publint and to Are the Types Wrong.
import { basename, join } from "node:path";
import { pack, root, run } from "./pack.mjs";

const tool = (name, ...args) => run(root, join(root, "e2e/node_modules/.bin", name), ...args);

for (const tarball of await pack("--workspace", "packages")) {
  const results = await Promise.allSettled([
    tool("publint", "run", tarball, "--strict"),
    tool("attw", tarball, "--profile", "esm-only", "--no-definitely-typed"),
  ]);
  const failures = results.filter(({ status }) => status === "rejected");
  console.log(`${basename(tarball)}: ${failures.length ? "failed" : "ok"}`);
  for (const { reason } of failures) console.error(reason.message);
  if (failures.length) process.exitCode = 1;
}
