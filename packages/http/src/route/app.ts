import type { Container, Scope } from "@di-http/core";
import type { RouteDefinition } from "./definition.js";
import type { AroundHook } from "./run.js";

/** Options of `app.run`. */
export interface RunOptions {
  /** Hooks around the work, such as a transaction. The first is the outermost. */
  around?: AroundHook | readonly AroundHook[] | undefined;
  /** A Worker's bindings, so that they and its queues work though no request has come. */
  env?: unknown;
  /** A Worker's context. It is left to wait for the run's `waitUntil` work. */
  ctx?: { waitUntil(work: Promise<unknown>): void } | undefined;
}

/** Routes, the container behind them, and their life cycle. Hand it to an adapter to serve it. */
export interface App extends AsyncDisposable {
  /** Every route, with its full path. Lazy controllers join once they have loaded. */
  readonly routes: readonly RouteDefinition[];
  /** For an app with `modules` or `providers`, its own fork of the container that it was given. */
  readonly container: Container;
  /** Checks the routes and their wiring, then builds the singletons they reach. Adapters call it for you. */
  start(): Promise<void>;
  /**
   * Starts the app if need be, and does `work` as a run of its own, with a scope that is disposed afterwards.
   *
   * @example
   * await app.run((scope) => scope.resolve(Invoices).remindAll());
   */
  run<T>(work: (scope: Scope) => T, options?: RunOptions): Promise<Awaited<T>>;
  /** Disposes the container's singletons, but for those that another started app still uses. */
  dispose(): Promise<void>;
}
