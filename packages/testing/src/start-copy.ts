import { giveLastWord } from "@di-http/core/internal";
import { HOST_ENV, type App } from "@di-http/http";
import { copyOf, WORKER_ENV, type Application } from "@di-http/http/internal";
import { Background, type Failure } from "./background.js";
import { Callers } from "./callers.js";
import { Hosts } from "./hosts/choose.js";
import { loadPeer } from "./peers.js";
import type { TestApp, TestAppOptions } from "./types.js";

/** In milliseconds: how often `settled` runs jobs while it waits for work, since that work may be waiting for a job. */
const POLL = 10;
/** In milliseconds: the time that background work gets to end before the singletons that it uses are disposed. */
const GRACE = 1000;

const ORIGIN = "http://localhost";

/** The app's jobs, kept in memory. Where `@di-http/jobs` is not installed, the app has none. */
async function takeOverJobs(app: App): Promise<{ jobs: TestApp["jobs"]; runJobs: () => Promise<Failure[]> }> {
  const peer = await loadPeer("@di-http/jobs", () =>
    Promise.all([import("@di-http/jobs"), import("@di-http/jobs/internal")]),
  );
  if (!peer.exports) {
    const refuse = async (): Promise<never> => peer.need("jobs") as never;
    return { jobs: { drain: refuse, tick: refuse }, runJobs: async () => [] };
  }
  const [{ testJobs }, { runQueued }] = peer.exports;
  const runJobs = async (): Promise<Failure[]> =>
    (await runQueued(app)).map(({ queue, error }) => ({ what: `A job of "${queue}"`, error }));
  return { jobs: testJobs(app), runJobs };
}

function errorOf(failures: readonly Failure[]): Error {
  const lines = failures.map(({ what, error }) => `${what} failed: ${(error as Error)?.message ?? String(error)}`);
  const errors = failures.map(({ error }) => error);
  return new AggregateError(errors, lines.join("\n"), { cause: errors[0] });
}

function requestOf(input: string | URL | Request, init: RequestInit): Request {
  const target = typeof input === "string" && input.startsWith("/") ? ORIGIN + input : input;
  // Node wants `duplex` before it will send a stream.
  return new Request(target, { duplex: "half", ...init });
}

async function configure({ container }: Application, { env, override }: TestAppOptions): Promise<void> {
  giveLastWord(container);
  if (env) container.registerValue(WORKER_ENV, env);
  if (env && container.has(HOST_ENV)) container.registerValue(HOST_ENV, env as Record<string, unknown>);
  await override?.(container);
}

/** `testApp`, once its options have been checked. */
export async function startCopy(original: App, options: TestAppOptions): Promise<TestApp> {
  const app = copyOf(original);
  const callers = new Callers(app, options.principal);
  const background = new Background(app);
  const hosts = new Hosts(app, options.env);
  const contracts = await loadPeer("@di-http/contract", () => import("@di-http/contract"));

  const start = async (): ReturnType<typeof takeOverJobs> => {
    await configure(app, options);
    const taken = await takeOverJobs(app);
    await hosts.ready();
    return taken;
  };
  const { jobs, runJobs } = await start().catch(async (error: unknown) => {
    // What was opened before the failure would otherwise keep the test's process alive.
    await hosts.close().catch(() => {});
    throw error;
  });

  let disposing: Promise<void> | undefined;
  const requireLive = (): void => {
    if (disposing) throw new Error("The test app has been disposed. Is an await missing inside await using?");
  };

  const fetch: TestApp["fetch"] = async (input, given) => {
    requireLive();
    const { principal, ...init } = given ?? {};
    const request = requestOf(input, init);
    request.signal.throwIfAborted();
    return hosts.send(request, callers.marker(principal));
  };

  const client: TestApp["client"] = (contract, { principal, ...rest } = {}) =>
    contracts.need("client()").createClient(contract, {
      baseUrl: ORIGIN + (app.options.prefix ?? "").replace(/^\/?/, "/"),
      serializer: app.settings.serializer,
      ...rest,
      fetch: (url, init) => fetch(url, { ...init, principal }),
    });

  async function settled(): Promise<void> {
    requireLive();
    while (!disposing) {
      // Work that ends while jobs run may add a job too late for that round.
      const wasIdle = background.isIdle;
      background.failures.push(...(await runJobs()));
      if (wasIdle && background.isIdle) break;
      await background.pause(POLL);
    }
    if (background.failures.length) throw errorOf(background.failures.splice(0));
  }

  async function shutDown(): Promise<void> {
    background.abortOpenRuns();
    await background.pause(GRACE);
    await hosts.close();
  }

  const dispose = (): Promise<void> => (disposing ??= shutDown());
  return { fetch, client, container: app.container, jobs, settled, dispose, [Symbol.asyncDispose]: dispose };
}
