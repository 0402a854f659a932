import { build, context, type BuildOptions, type BuildResult } from "esbuild";
import { command, type SourceValues } from "../command-line/command.js";
import { compileFailure, rethrow } from "../compile/options.js";
import { prepareProgram, type Program } from "../compile/program.js";
import { mindHiddenApp } from "../deploy/hidden-app.js";
import { count, Failure, UsageFailure, warn, warned } from "../failure.js";
import { inspect } from "../inspect/inspect.js";
import { ServerProcess } from "../serve/server.js";

/** In milliseconds: how long a server gets to close before a restart, and before the command ends. */
const RESTART_DEADLINE = 3000;
const EXIT_DEADLINE = 12_000;

type Values = SourceValues & { port?: string; host?: string };

function portOf(given: string | undefined): number | undefined {
  if (given === undefined) return undefined;
  if (/^\d+$/.test(given) && Number(given) <= 65535) return Number(given);
  throw new UsageFailure(`--port is a whole number from 0 to 65535, not "${given}".`);
}

/** Gives the function that starts the program as it now is. A server that is running stays until the new code has loaded. */
function starterOf(program: Program, values: Values, port: number | undefined): () => Promise<ServerProcess> {
  let server: ServerProcess | undefined;
  let leaving = false;
  const leave = async (): Promise<void> => {
    leaving = true;
    await server?.stop(EXIT_DEADLINE);
    process.exit(await server?.exited);
  };
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => void leave());

  return async () => {
    const { routes, entry, problems } = await inspect(program, values, { entry: "node", problems: { target: "node" } });
    const listensItself = entry.runsOn.includes("node");
    if (!listensItself && !entry.express) mindHiddenApp(entry);
    await server?.stop(RESTART_DEADLINE);
    if (leaving) process.exit();
    const job = { program, listensItself, app: values.app, port, host: values.host, warned: [...warned] };
    return (server = new ServerProcess(job, (url, bound) => {
      // A port that was picked stays the same through restarts.
      if (port === 0) port = bound;
      // These did not stop the start: a key that `inject` asks for may yet be supplied by a scope.
      for (const { message } of problems) warn(message);
      console.log(`Serving ${count(routes.length, "route")} at ${url}`);
    }));
  };
}

async function watch(options: BuildOptions, start: () => Promise<ServerProcess>): Promise<void> {
  const waiting = (reason: string): void => console.error(`${reason}\nWaiting for a change.`);
  async function restart({ errors }: BuildResult): Promise<void> {
    try {
      if (errors.length) throw compileFailure(errors);
      const server = await start();
      void server.exited.then((code) => server.isStopping || waiting(`The server ended with code ${code}.`));
    } catch (error) {
      waiting(`error: ${error instanceof Failure ? error.message : String(error)}`);
    }
    // A warning that outlives an edit is shown again.
    warned.clear();
  }
  const plugins = [...options.plugins!];
  plugins.push({ name: "di-http-restart", setup: (bundler) => bundler.onEnd(restart) });
  await (await context({ ...options, plugins })).watch();
}

export const serve = command({
  summary: "Run the app on this machine",
  flags: {
    port: { short: "p", value: "number", help: "PORT, or else 3000, by default; 0 picks a free one" },
    host: { value: "address", help: "127.0.0.1 by default" },
    watch: { short: "w", help: "Restart when a file changes" },
  },
  async run(values) {
    const port = portOf(values.port);
    const { program, options } = await prepareProgram(values);
    const start = starterOf(program, values, port);
    if (values.watch) return watch(options, start);
    await build(options).catch(rethrow);
    process.exitCode = await (await start()).exited;
  },
});
