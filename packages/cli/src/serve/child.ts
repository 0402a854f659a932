// The process in which `serve` runs the user's app.
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { failedChain, warnings } from "@di-http/core/internal";
import type { listen } from "@di-http/express";
import { createApp, registry, StartupError } from "@di-http/http";
import { installed } from "../project/installed.js";
import { Failure } from "../failure.js";
import { withChain } from "../load/chain.js";
import { exportedApp, exportedExpress, servedApps } from "../load/choose.js";
import { beforeListening, observe } from "../load/restrain.js";
import { importFiles, Trace } from "../load/trace.js";
import type { Job, Listening } from "./server.js";

const [{ program, listensItself, app, port, host, warned }] = (await once(process, "message")) as [Job];
/** In milliseconds. Short enough that an open event stream leaves time to dispose before a restart ends the process. */
const DRAIN = 1000;
const trace = new Trace();
process.on("disconnect", () => process.kill(process.pid, "SIGTERM"));
process.channel!.unref();
for (const message of warned) warnings.seen.add(message);

/** The first server to listen is the app's. It takes the port and host asked for, whatever its code says. */
function steerFirstServer(): void {
  const stop = beforeListening((server, options) => {
    stop();
    server.once("listening", () => process.send!({ "di-http": server.address() as AddressInfo } satisfies Listening));
    if (port !== undefined) options.port = port;
    if (host) options.host = host;
  });
}

function fail(error: unknown): never {
  const isPlain =
    error instanceof Failure || error instanceof StartupError || (error as NodeJS.ErrnoException)?.syscall === "listen";
  console.error("error:", withChain(isPlain ? (error as Error).message : inspect(error), error));
  if ((error as NodeJS.ErrnoException)?.code === "EADDRINUSE") console.error("Choose another port with --port.");
  process.exit(1);
}

function appToServe(): Parameters<typeof listen>[0] {
  const exported = exportedExpress(trace) ?? exportedApp(trace, app);
  if (exported) return exported.value as Parameters<typeof listen>[0];
  const apps = servedApps(trace);
  if (apps.length > 1) throw new Failure("The code serves several apps and exports none. Export the one to serve.");
  return apps[0] ?? createApp({ controllers: [...registry.getTargets()] });
}

// A `main()` that nobody awaits fails here, where Node goes on to print the error itself.
process.on("uncaughtExceptionMonitor", (error) => {
  if (failedChain(error)) console.error("error:", withChain(String(error), error));
});

try {
  steerFirstServer();
  observe(trace);
  await importFiles(program, trace, true);
  if (!listensItself) {
    const adapter = pathToFileURL(installed("@di-http/express", dirname(program.files[0]!)));
    const express = (await import(adapter.href)) as { listen: typeof listen };
    await express.listen(appToServe(), { port: port ?? (process.env.PORT || 3000), deadline: DRAIN });
  }
} catch (error) {
  fail(error);
}
