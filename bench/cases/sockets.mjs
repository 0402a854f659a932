import { diHttp, ws } from "../apps/sockets.mjs";
import { compileApp } from "../harness/build.mjs";
import { start } from "../harness/processes.mjs";
import { subjectsOf } from "../harness/rounds.mjs";
import { settings } from "../harness/settings.mjs";
import { asFastAs, atMostTimes, within } from "../harness/targets.mjs";

const APPS = { "di-http": diHttp, ws };
const TALKERS = 32;
const IDLE = 5000 * settings.pace;
const VISITS = 10_000 * settings.pace;

/** A server and its clients, each in a process of its own. */
async function startPair(name, path) {
  const server = start("server", { label: APPS[name].name, flags: ["--expose-gc"] });
  const client = start("sockets");
  const port = await server.ask({ file: await compileApp(APPS[name], 0, "node") });
  return {
    server,
    ask: (job) => client.ask({ url: `ws://127.0.0.1:${port}${path}`, ...job }),
    close: () => Promise.all([client.stop(), server.stop()]),
  };
}

async function echoing(name, path) {
  const { server, ask, close } = await startPair(name, path);
  const echoes = 400 * settings.pace;
  await ask({ hold: TALKERS, echoes: 4 * echoes });
  await server.ask({ profile: true });
  async function sample() {
    const before = await server.ask({ read: "processor" });
    await ask({ echoes });
    return ((await server.ask({ read: "processor" })) - before) / (TALKERS * echoes);
  }
  return { sample, close };
}

/** The server's resident size, and how much its live heap has grown, with the idle sockets open. In bytes. */
async function idling(name) {
  const { server, ask, close } = await startPair(name, "/text");
  try {
    await ask({ visit: 100 });
    const before = await server.ask({ read: "heap" });
    const open = await ask({ hold: IDLE });
    if (open !== IDLE) throw new Error(`Only ${open} of ${IDLE} sockets stayed open.`);
    const heap = (await server.ask({ read: "heap" })) - before;
    return { heap, resident: await server.ask({ read: "resident" }) };
  } finally {
    await close();
  }
}

/** How much more of the heap is live after the connections than before them, once the code has been compiled. */
async function growth() {
  const { server, ask, close } = await startPair("di-http", "/scoped");
  try {
    await ask({ visit: VISITS / 2 });
    const before = await server.ask({ read: "heap" });
    await ask({ visit: VISITS });
    return ((await server.ask({ read: "heap" })) - before) / 1e6;
  } finally {
    await close();
  }
}

const both = (sample) => subjectsOf(Object.keys(APPS), sample);

const echoRow = (title, path) => ({
  title,
  unit: "µs CPU",
  rounds: 2,
  subjects: both((name) => echoing(name, path)),
  targets: [asFastAs("di-http", ["ws"], 0.9)],
});

export default () => [
  echoRow("Echo, text", "/text"),
  echoRow("Echo, JSON checked both ways", "/json"),
  {
    title: `Resident size with ${IDLE.toLocaleString("en")} idle sockets`,
    unit: "MB",
    rounds: 2,
    subjects: both(async (name) => (await idling(name)).resident / 1e6),
    targets: [atMostTimes("di-http", "ws", 1.3)],
  },
  {
    title: "Live heap for each idle socket",
    unit: "kB",
    rounds: 1,
    subjects: both(async (name) => (await idling(name)).heap / IDLE / 1000),
    targets: [atMostTimes("di-http", "ws")],
  },
  {
    title: `Heap growth over ${VISITS.toLocaleString("en")} scoped connections`,
    unit: "MB",
    rounds: 1,
    subjects: { "di-http": growth },
    // Fifty bytes a connection, where keeping one takes thousands.
    targets: [within("di-http", 0.5)],
  },
];
