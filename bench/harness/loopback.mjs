import { checkAnswers, timedCalls } from "../apps/calls.mjs";
import { compileApp } from "./build.mjs";
import { start } from "./processes.mjs";
import { settings } from "./settings.mjs";

/** The app of every loopback case has this many routes. */
export const ROUTES = 100;

/** Checks the answers of a server on 127.0.0.1, then hands `use` a function that loads it from another process. */
export async function withLoad(port, use) {
  await checkAnswers(ROUTES, async ({ method, url, body }) => {
    const headers = body ? { "content-type": "application/json" } : {};
    const init = { method, headers, body, redirect: "manual" };
    const response = await fetch(`http://127.0.0.1:${port}${url}`, init);
    return { status: response.status, text: await response.text() };
  });
  const client = start("load");
  try {
    return await use((methods, bound) => {
      const calls = methods.flatMap((method) => timedCalls(method, ROUTES));
      return client.ask({ port, calls, ...bound });
    });
  } finally {
    await client.stop();
  }
}

/** Serves an app in a process of its own, and hands `use` the load function and the server. */
export async function withServer(app, use, flags) {
  const file = await compileApp(app, ROUTES, "node");
  const server = start("server", { label: app.name, flags });
  try {
    return await withLoad(await server.ask({ file }), (load) => use(load, server));
  } finally {
    await server.stop();
  }
}

/** Requests a second, after a warm-up. That goes by count, since V8 optimises by count. */
export async function throughput(load, method) {
  await load([method], { requests: 20_000, milliseconds: 2500 * settings.pace });
  const { rate, busy } = await load([method], { milliseconds: 1000 * settings.pace });
  if (busy > 0.9) console.error(`The load generator was ${Math.round(busy * 100)}% busy, so it may have set the pace.`);
  return rate;
}

/** The subjects of a throughput measure, from apps by name. */
export function serversOf(apps, method) {
  const sampler = (app) => () => withServer(app, (load) => throughput(load, method));
  return Object.fromEntries(Object.entries(apps).map(([name, app]) => [name, sampler(app)]));
}
