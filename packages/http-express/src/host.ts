import type { IncomingMessage, Server } from "node:http";
import type { App } from "@di-http/http";
import { applicationOf } from "@di-http/http/internal";

const HOST = Symbol.for("di-http.host");
const CARRIED = Symbol.for("di-http.carried-app");

/** Those not disposed yet. One app may be served on several ports. */
const hosts = new Set<Host>();

/** What a server made by `listen` must wait for, and then dispose, when it closes. */
export class Host {
  readonly apps: Set<App>;
  closing = false;
  /** Exchanges that have not ended. One may outlive its connection. */
  active = 0;
  /** For each open event stream, the function that ends it. */
  readonly eventStreams = new Set<() => void>();

  constructor(server: Server, apps: Iterable<App>) {
    this.apps = new Set(apps);
    Object.assign(server, { [HOST]: this });
    hosts.add(this);
  }

  /** An app inside an Express sub-app shows itself only when it serves a request. */
  enter(app: App): void {
    this.apps.add(app);
    this.active++;
  }

  leave(): void {
    this.active--;
  }

  /** Disposes the apps that no other server has, nor `runApp`. One at a time, so that each sees which of the others are still running. */
  async dispose(): Promise<void> {
    const errors: unknown[] = [];
    hosts.delete(this);
    const own = [...this.apps].filter(
      (app) => !applicationOf(app).running && ![...hosts].some(({ apps }) => apps.has(app)),
    );
    for (const app of own) await app.dispose().catch((error: unknown) => errors.push(error));
    if (errors.length)
      throw errors.length > 1 ? new AggregateError(errors, "Several apps failed to dispose.") : errors[0];
  }
}

export function hostOf(request: IncomingMessage): Host | undefined {
  return (request.socket as { server?: { [HOST]?: Host } } | undefined)?.server?.[HOST];
}

/** Marks a handler as serving `app`, for `appsIn` to find. */
export function carrying<Handler extends object>(app: App, handler: Handler): Handler {
  return Object.assign(handler, { [CARRIED]: app });
}

/** A router, a route or a handler. */
export interface Mounted {
  [CARRIED]?: App;
  name?: string;
  stack?: Layer[];
}

/** An entry in a router's stack. */
export interface Layer {
  handle?: Mounted;
  route?: Mounted;
  match(path: string): unknown;
}

export function routerOf(expressApp: object): Mounted | undefined {
  // Express 4 keeps its router under another name, and throws when asked for `router`.
  return Reflect.get(expressApp, "lazyrouter" in expressApp ? "_router" : "router") as Mounted | undefined;
}

/** The app that a handler serves, if it is one of ours. */
export const appOf = (mounted: Mounted | undefined): App | undefined => mounted?.[CARRIED];

/** The di-http apps mounted in an Express app or its routers. */
export function appsIn(expressApp: object): App[] {
  const visit = (mounted: Mounted | undefined): App[] =>
    mounted?.[CARRIED]
      ? [mounted[CARRIED]]
      : (mounted?.stack?.flatMap(({ handle, route }) => visit(route ?? handle)) ?? []);
  return visit(routerOf(expressApp));
}
