import { join } from "node:path";
import { project as ours } from "../apps/di-http.mjs";
import { project as hono } from "../apps/hono.mjs";
import { saveProject } from "../harness/build.mjs";
import { ROOT } from "../harness/paths.mjs";
import { runTool } from "../harness/processes.mjs";
import { asFastAs, atMostTimes } from "../harness/targets.mjs";

const TSC = join(ROOT, "node_modules/typescript/bin/tsc");

/** The compiler's own check time, which leaves out its start and the parsing of libraries. A type error fails it. */
const check = (subject, routes) => async () => {
  const project = saveProject(subject, routes);
  const report = await runTool([TSC, "--project", project, "--extendedDiagnostics", "--singleThreaded"]);
  return Number(/^Check time:\s*([\d.]+)s/m.exec(report)[1]) * 1000;
};

export default () => [
  {
    title: "Type-checking 200 routes",
    unit: "ms",
    subjects: { "di-http": check(ours, 200), hono: check(hono, 200), "di-http-2000": check(ours, 2000) },
    targets: [asFastAs("di-http", ["hono"]), atMostTimes("di-http-2000", "di-http", 12)],
  },
];
