// Adds jobs and runs them, in one process. Gives the cost of a job, or the heap's growth over so many.
import { pathToFileURL } from "node:url";
import { replyWith } from "./reply.mjs";
import { processorTime, warmUp } from "./timing.mjs";

/** Jobs that are added and not yet run. A backlog keeps the worker from waiting for the sender. */
const AHEAD = 200;
const WARM_JOBS = 10_000;

/** Gives the function that adds so many jobs, and resolves when each has run with the right data. */
async function batchOf(file, url) {
  const waiting = new Map();
  const { start } = await import(pathToFileURL(file).href);
  const add = await start(url, (user, at) => at.getTime() === user && waiting.get(user)());
  let next = 0;
  return async (count) => {
    const end = next + count;
    const lane = async () => {
      while (next < end) {
        const user = next++;
        await Promise.all([new Promise((resolve) => waiting.set(user, resolve)), add(user)]);
        waiting.delete(user);
      }
    };
    await Promise.all(Array.from({ length: AHEAD }, lane));
  };
}

function liveHeap() {
  for (let pass = 0; pass < 3; pass++) globalThis.gc();
  return process.memoryUsage().heapUsed;
}

replyWith(async ({ file, url, unit, jobs, pace, warmJobs = WARM_JOBS }) => {
  const batch = await batchOf(file, url);
  if (unit === "MB") {
    await batch(warmJobs);
    const before = liveHeap();
    await batch(jobs);
    return (liveHeap() - before) / 1e6;
  }
  const clock = unit === "jobs/s" ? () => performance.now() : () => processorTime() / 1000;
  // A batch is of thousands, so that filling and emptying the backlog counts for little.
  const time = await warmUp((thousands) => batch(thousands * 1000), 1500 * pace, {
    clock,
    calls: (warmJobs / 1000) * pace,
  });
  return async () => {
    const microseconds = (await time()) / 1e6;
    return unit === "jobs/s" ? 1e6 / microseconds : microseconds;
  };
});
