import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { dirname } from "node:path";
import type { ListenOptions, Server } from "node:net";
import { setInspector } from "@di-http/core/internal";
import { setAppInspector } from "@di-http/http/internal";
import type { Program } from "../compile/program.js";
import { Failure, shown } from "../failure.js";
import { copiesOf } from "./copies.js";
import { Halt, type Trace } from "./trace.js";

const LISTEN = "tracing:net.server.listen:asyncStart";

/** Node tells of each server that is about to bind, while its options can still be changed. Gives the way to stop hearing. */
export function beforeListening(hear: (server: Server, options: ListenOptions) => void): () => void {
  const onMessage = (message: unknown): void => {
    const { server, options } = message as { server: Server; options: ListenOptions };
    hear(server, options);
  };
  subscribe(LISTEN, onMessage);
  return () => void unsubscribe(LISTEN, onMessage);
}

/** Notes the apps that a program serves, exported or not, and holds nothing back. */
export function observe(trace: Trace): void {
  setAppInspector((use, app) => {
    if (use !== "create" && use !== "work") trace.noteServed(app);
    return false;
  });
}

/** Servers report that they are listening, and bind nothing. */
function restrainServers(trace: Trace, onListen: () => void): void {
  beforeListening((server, options) => {
    // Node looks a host up before it binds, and the signal closes the server in between.
    const address = { address: "127.0.0.1", family: "IPv4", port: 0 };
    Object.assign(options, { host: address.address, port: address.port, signal: AbortSignal.abort() });
    server.address = () => address;
    process.nextTick(() => {
      server.emit("listening");
      server.removeAllListeners("close");
    });
    trace.listens = true;
    onListen();
  });
}

/** Starting does nothing. Code that goes on to use the started app would construct providers, so it is halted there. */
function restrainApps(trace: Trace): void {
  let started = false;
  function halt(): never {
    trace.halted = true;
    throw new Halt("The app is being inspected, so it constructs nothing.");
  }
  setInspector(() => {
    if (started || trace.listens) halt();
  });
  setAppInspector((use, app) => {
    if (use === "work") halt();
    if (use === "create") trace.created.push(app);
    else if (use === "sapling") trace.resolved.push(app);
    // `listen` starts the apps of `Sapling.resolve` too.
    else if (!trace.resolved.includes(app)) trace.noteServed(app);
    started ||= use === "start";
    return true;
  });
}

/** Lets a program that serves when it is imported load without constructing a provider or binding a port. For good. */
export async function restrain(program: Program, trace: Trace, onListen: () => void): Promise<void> {
  for (const [file, copy] of await copiesOf<object>("@di-http/http/internal", program))
    if (!("setAppInspector" in copy))
      throw new Failure(
        `The @di-http/http in ${shown(dirname(dirname(file)))} is older than this command, which could not keep its apps from starting. Use the command that is installed beside it.`,
      );
  restrainServers(trace, onListen);
  restrainApps(trace);
}
