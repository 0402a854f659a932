import { CAPACITY, diHttp, underPressure, unguarded } from "../apps/overload.mjs";
import { compileApp } from "../harness/build.mjs";
import { sample, start } from "../harness/processes.mjs";
import { subjectsOf } from "../harness/rounds.mjs";
import { settings } from "../harness/settings.mjs";
import { atLeast, reported, within } from "../harness/targets.mjs";

const APPS = { "di-http": diHttp, "under-pressure": underPressure, unguarded };
const LOAD = { rate: 10 * CAPACITY, seconds: settings.quick ? 3 : 10 };

async function overload(name, traffic) {
  const server = start("server", { label: APPS[name].name });
  try {
    const port = await server.ask({ file: await compileApp(APPS[name], 0, "node") });
    return await sample("overload", { port, ...LOAD, ...traffic });
  } finally {
    await server.stop();
  }
}

const subjectsFor = (traffic, figure) =>
  subjectsOf(Object.keys(APPS), async (name) => (await overload(name, traffic))[figure]);

const TRAFFIC = {
  computing: { path: "/compute", keepAlive: true },
  "computing, a connection each": { path: "/compute", keepAlive: false },
  "waiting on a pool": { path: "/pool", keepAlive: true },
};

export default () => [
  ...Object.entries(TRAFFIC).map(([how, traffic]) => ({
    title: `In time at ten times a capacity of ${CAPACITY}/s, ${how}`,
    unit: "answers/s",
    rounds: 2,
    subjects: subjectsFor(traffic, "inTime"),
    targets: [atLeast("di-http", CAPACITY / 2, "under-pressure"), reported("di-http", "unguarded")],
  })),
  ...["computing, a connection each", "waiting on a pool"].map((how) => ({
    title: `Probes missed meanwhile, ${how}`,
    unit: "%",
    rounds: 1,
    subjects: subjectsFor(TRAFFIC[how], "probesMissed"),
    targets: [within("di-http", 0, "under-pressure")],
  })),
];
