import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { PROGRAMS } from "../apps/jobs.mjs";
import { compile, save } from "../harness/build.mjs";
import { ROOT } from "../harness/paths.mjs";
import { sample } from "../harness/processes.mjs";
import { subjectsOf } from "../harness/rounds.mjs";
import { settings } from "../harness/settings.mjs";
import { asFastAs, within } from "../harness/targets.mjs";

const jobs = settings.quick ? 10_000 : 100_000;

async function startSubject(name, job, flags) {
  const file = await compile(save(`jobs-${name}.ts`, PROGRAMS[name]), `jobs-${name}`, "node");
  return sample("jobs", { file, ...job }, { label: `jobs-${name}`, flags });
}

const supportFor = async (name) =>
  import(pathToFileURL(await compile(join(ROOT, `test/support/${name}.ts`), name, "node")).href);

/** Each subject has a server of its own. */
async function onServer(server, name, job, flags) {
  let subject;
  try {
    subject = await startSubject(name, { ...job, url: server.url }, flags);
  } finally {
    if (!subject?.close) await server.close();
  }
  return subject.close ? { ...subject, close: () => subject.close().finally(server.close) } : subject;
}

async function onRedis(name, job, flags) {
  const { hasRedis, startRedis } = await supportFor("redis");
  if (!hasRedis) throw new Error("This row needs redis-server on the PATH.");
  return onServer(await startRedis(), name, job, flags);
}

async function onPostgres(name, job) {
  const { hasPostgres, startPostgres } = await supportFor("postgres");
  if (!hasPostgres) throw new Error("This row needs PostgreSQL's server programs.");
  // A job takes several times as long as on Redis.
  return onServer(await startPostgres(), name, { ...job, warmJobs: 5000 });
}

export default () => [
  ...Object.entries({ "on BullMQ": onRedis, "on BullMQ with PostgreSQL": onPostgres }).flatMap(([where, start]) =>
    Object.entries({ "jobs/s": "by the clock", "µs CPU": "by processor time" }).map(([unit, how]) => ({
      title: `Add and run a job ${where}, ${how}`,
      unit,
      // A process keeps the pace that it starts with, so few rounds give a ratio that moves by a tenth between runs.
      rounds: 8,
      subjects: subjectsOf(Object.keys(PROGRAMS), (name) => start(name, { unit })),
      targets: [asFastAs("di-http", ["bullmq"], 0.9)],
    })),
  ),
  ...Object.entries({ "in memory": startSubject, "on BullMQ": onRedis }).map(([where, start]) => ({
    title: `Heap growth over ${jobs.toLocaleString("en")} jobs, ${where}`,
    unit: "MB",
    rounds: 1,
    subjects: { "di-http": () => start("di-http", { unit: "MB", jobs }, ["--expose-gc"]) },
    // Five bytes a job. Keeping even a pointer for each would take more.
    targets: [within("di-http", 0.5)],
  })),
];
