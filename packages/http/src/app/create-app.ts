import { useContainer, type Container } from "@di-http/core";
import { warnOfTypos, resolveSoon } from "@di-http/core/internal";
import { controllerOptionsOf } from "../define/collect.js";
import { logError, LOGGER, whileBuilding } from "../pipeline/logger.js";
import type { Settings } from "../pipeline/settings.js";
import type { App } from "../route/app.js";
import type { RouteDefinition } from "../route/definition.js";
import { askInspector } from "./inspector.js";
import { jobsFeature } from "./jobs.js";
import { Lifecycle } from "./lifecycle.js";
import { settingsOf, type AppOptions } from "./options.js";
import { RouteTable } from "./route-table.js";

const APP: unique symbol = Symbol.for("di-http.app");

const OPTIONS =
  "controllers, routes, jobs, container, prefix, versions, middleware, errorHandlers, auth, serializer, parsers, serializers, limits";

/** An `App` with its parts in view, as di-http's other packages see it. */
export class Application implements App {
  readonly [APP] = true;
  readonly options: AppOptions;
  readonly container: Container;
  readonly settings: Settings;
  readonly table: RouteTable;
  readonly lifecycle: Lifecycle;
  /** Set by what last took the app, since its jobs go to the queues of Workers and Lambda. */
  declare host: "process" | "worker" | "lambda" | undefined;

  constructor(options: AppOptions) {
    const controllers = [...(options.controllers ?? [])];
    const declared = controllers
      .map((entry) => typeof entry === "function" && controllerOptionsOf(entry).container)
      .find(Boolean);
    this.options = options;
    this.container = options.container ?? (declared || useContainer());
    this.settings = settingsOf(options, this.container);
    this.table = new RouteTable({ ...options, controllers }, this.settings);
    this.lifecycle = new Lifecycle(this);
    this.lifecycle.add(this.table);
    this.lifecycle.add(jobsFeature(this, options.jobs));
  }

  get routes(): readonly RouteDefinition[] {
    return this.table.routes;
  }

  async start(): Promise<void> {
    if (askInspector("start", this)) return;
    try {
      await this.lifecycle.start();
    } catch (error) {
      await this.logFailedStart(error);
      throw error;
    }
  }

  /** The caller gets a provider's error as it was thrown, which does not say where. */
  async logFailedStart(error: unknown): Promise<void> {
    const where = whileBuilding(error);
    if (where) await logError(() => resolveSoon(this.container, LOGGER), error, `The app failed to start${where}`);
  }

  dispose(): Promise<void> {
    return this.lifecycle.dispose();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/**
 * Gathers controllers, routes and settings into an app for any adapter. It does no I/O and constructs nothing.
 *
 * @example
 * export const app = createApp({ controllers: [TodoController] });
 */
export function createApp(options: AppOptions = {}): App {
  warnOfTypos("createApp", options, OPTIONS);
  return new Application(options);
}

/** Also true of an app from another loaded copy of this package. */
export function isApp(value: unknown): value is App {
  return (value as Application | undefined)?.[APP] === true;
}

export function applicationOf(app: App): Application {
  if (isApp(app)) return app as Application;
  throw new TypeError("Expected an app made by createApp().");
}
