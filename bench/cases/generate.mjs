import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { project } from "../apps/di-http.mjs";
import { save, saveProject } from "../harness/build.mjs";
import { ROOT } from "../harness/paths.mjs";
import { runTool } from "../harness/processes.mjs";
import { atMostTimes } from "../harness/targets.mjs";

const CLI = join(ROOT, "packages/cli/bin/di-http.js");

/** The whole command, from its start to its exit. */
const generate = (routes) => async () => {
  const entry = join(saveProject(project, routes), "app.ts");
  const output = save(`openapi-${routes}.json`, "");
  const start = performance.now();
  await runTool([CLI, "generate", "--controllers", entry, "--output", output], `generate-${routes}`);
  const time = performance.now() - start;

  const { paths } = JSON.parse(readFileSync(output, "utf8"));
  assert.equal(Object.values(paths).flatMap(Object.keys).length, routes);
  return time;
};

export default () => [
  {
    title: "di-http generate",
    unit: "ms",
    subjects: { "1000-routes": generate(1000), "100-routes": generate(100) },
    targets: [atMostTimes("1000-routes", "100-routes", 10)],
  },
];
