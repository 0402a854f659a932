// Servers on 127.0.0.1 under load. Their traffic is `{ timed, checked }`: two lists of calls, as in apps/calls.mjs.
// The timed calls are sent in turn, over and over. The checked ones are sent once, and default to `everyCall()`.
import { once } from "node:events";
import { request } from "node:http";
import { text as readText } from "node:stream/consumers";
import { checkAnswer, everyCall, timedCalls } from "../apps/calls.mjs";
import { ROUTES } from "../apps/domain.mjs";
import { compileApp } from "./build.mjs";
import { start } from "./processes.mjs";
import { subjectsOf } from "./rounds.mjs";
import { settings } from "./settings.mjs";

/** A warm-up goes by count, since V8 optimises by count. A slow server stops at a limit of processor time. */
const WARM_UP = { requests: 30_000 * settings.pace, microseconds: 2_500_000 * settings.pace, step: 1500 };
const TURN_MICROSECONDS = 120_000;

const headersOf = ({ headers, body }) => ({ ...(body && { "Content-Type": "application/json" }), ...headers });

/** Sends a call once, checks the answer, and gives its body. */
async function send(port, call) {
  const target = { host: "127.0.0.1", port, method: call.method, path: call.url, headers: headersOf(call) };
  const [response] = await once(request(target).end(call.body), "response");
  const text = await readText(response);
  checkAnswer(call, { status: response.statusCode, text, headers: response.headers });
  return text;
}

/** Checks a server's answers, and starts a process that is ready to load it. */
async function startLoad(port, { timed, checked = everyCall() }) {
  for (const call of checked) await send(port, call);
  const calls = [];
  // Where the body is each framework's own, every answer under load must repeat the first.
  for (const call of timed)
    calls.push({ ...call, headers: headersOf(call), text: call.text ?? (await send(port, call)) });
  const client = start("load");
  await client.ask({ port, calls });
  return client;
}

/** Serves an app in a process of its own. `options` may have that process's `runtime` and `flags`. */
export async function startServer(app, options) {
  const file = await compileApp(app, ROUTES, "node");
  const child = start("server", { label: app.name, ...options });
  return {
    ...child,
    port: await child.ask({ file }),
    spent: () => child.ask({ read: "processor" }),
    warmed: () => child.ask({ profile: true }),
  };
}

/**
 * Checks and warms a server, and gives a subject whose samples are microseconds of its processor time for each
 * request. `server` has its `port`, `spent()` for its processor time so far, `stop()`, and perhaps `warmed()`
 * and `turnMicroseconds`.
 */
async function underLoad(server, traffic) {
  let client;
  const close = () => Promise.all([client?.stop(), server.stop()]);
  const cost = async (requests) => {
    await client.ask({ connect: true });
    const before = await server.spent();
    const sent = await client.ask({ requests });
    return ((await server.spent()) - before) / sent;
  };

  try {
    client = await startLoad(server.port, traffic);
    let each;
    for (let sent = 0, spent = 0; sent < WARM_UP.requests && spent < WARM_UP.microseconds; sent += WARM_UP.step) {
      each = await cost(WARM_UP.step);
      spent += each * WARM_UP.step;
    }
    await server.warmed?.();
    const turn = (server.turnMicroseconds ?? TURN_MICROSECONDS) * settings.pace;
    return { sample: () => cost(Math.ceil(turn / each)), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** The part of a measure that compares apps, by name, under some traffic. `traffic` is a function that makes it. */
export function serversOf(apps, traffic, serve = startServer) {
  let made;
  const subjects = subjectsOf(Object.keys(apps), async (name) => {
    made ??= traffic();
    return underLoad(await serve(apps[name]), made);
  });
  return { unit: "µs CPU", rounds: 2, subjects };
}

/** Serves an app, and hands `use` the server, whose `load({ requests, milliseconds })` sends GETs and POSTs. */
export async function withServer(app, use, flags) {
  const server = await startServer(app, { flags });
  let client;
  try {
    client = await startLoad(server.port, { timed: [...timedCalls("GET"), ...timedCalls("POST")] });
    await server.warmed();
    return await use({ ...server, load: (bound) => client.ask({ connect: true }).then(() => client.ask(bound)) });
  } finally {
    await Promise.all([client?.stop(), server.stop()]);
  }
}
