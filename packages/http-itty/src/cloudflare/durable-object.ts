import { warn } from "@di-http/core/internal";
import { createApp, type App, type AppOptions } from "@di-http/http";
import { applicationOf, isApp } from "@di-http/http/internal";
import { DurableObject } from "#durable-object";
import type { WorkerEnv } from "../env.js";
import { toWorker, type Worker } from "../worker.js";
import { DURABLE_STATE, type DurableState } from "./state.js";

/** An object of a class that extends `durableObject()`. */
export interface DurableApp {
  /** This object's own app. `app.run` gives an RPC method or an alarm a scope. */
  readonly app: App;
  readonly ctx: DurableState;
  readonly env: WorkerEnv;
  /** Serves the app's routes. */
  fetch(request: Request): Promise<Response>;
  /** How Cloudflare's types know a Durable Object. Absent at run time. */
  readonly __DURABLE_OBJECT_BRAND: never;
}

/** What `durableObject` returns. */
export type DurableAppClass = new (ctx: DurableState, env: object) => DurableApp;

/** The command line calls this static member of an exported class, to check an app such as each object will have. */
const SAMPLE_APP: unique symbol = Symbol.for("di-http.durable-object");

function appOf(options: AppOptions, state: DurableState): App {
  // Objects share an isolate, and so a container. An app with `modules` works on a fork, with singletons of its own.
  const app = createApp({ ...options, modules: options.modules ?? [] });
  app.container.registerValue(DURABLE_STATE, state);
  return app;
}

/**
 * A base class for a Durable Object. Each object has an app of its own, made from these options, and shares no
 * singleton with another.
 *
 * @example
 * export class Room extends durableObject({ controllers: [Chat] }) {
 *   alarm() {
 *     return this.app.run((scope) => scope.resolve(History).prune());
 *   }
 * }
 */
export function durableObject(options: AppOptions = {}): DurableAppClass {
  if (isApp(options)) throw new TypeError("durableObject takes createApp's options, not an app.");
  // Refuses an unknown option as the Worker loads. The user's own functions wait until there is an object.
  createApp({ ...options, providers: undefined, modules: undefined, jobs: undefined });
  if (options.jobs?.length)
    warn(
      "Cloudflare gives queues and schedules to the Worker, so a Durable Object runs no jobs. List them in the Worker's app.",
    );

  class WithApp extends DurableObject {
    static readonly [SAMPLE_APP] = (): App => Object.assign(appOf(options, {} as DurableState), { host: "worker" });
    declare readonly ctx: DurableState;
    declare readonly env: WorkerEnv;
    declare readonly __DURABLE_OBJECT_BRAND: never;
    readonly app: App;
    readonly #worker: Worker;

    constructor(ctx: DurableState, env: object) {
      super(ctx, env);
      this.app = appOf(options, ctx);
      this.#worker = toWorker(this.app);
      // An object that wakes may get an RPC call or an alarm before any request.
      applicationOf(this.app).adoptBindings(env);
    }

    fetch(request: Request): Promise<Response> {
      return this.#worker.fetch(request, this.env, this.ctx);
    }
  }
  return WithApp;
}
