import type { App } from "@di-http/http";
import { applicationOf } from "@di-http/http/internal";
import { JOBS } from "@di-http/jobs/internal";

/** A Monday at 03:00 UTC. Each back end has this moment come soon after it starts. */
export const MONDAY = Date.parse("2035-01-01T03:00:00Z");

/** The app of the cases, running on one back end. */
export interface Running {
  fetch(
    path: string,
    init?: { method: string; headers?: Record<string, string> },
  ): Promise<{ json(): Promise<unknown> }>;
  /** `add` takes a `key`. */
  hasKeys?: boolean;
  /** Puts a message in a queue as another program would. */
  put?(queue: string, body: unknown): Promise<unknown>;
  /** The messages that are where the back end keeps failures, as text. */
  failures(): Promise<string[]>;
  close(): Promise<unknown>;
}

export interface Backend {
  name: string;
  /** Why it cannot run here. */
  absent?: string | false;
  /** The cases that do not apply, with the reason for each. */
  skips?: Record<string, string>;
  start: () => Promise<Running>;
}

/** What `di-http jobs` writes a host's configuration from. */
export function inventoryOf(app: App) {
  return app.container.resolve(JOBS)(app)!.inventory(applicationOf(app).lifecycle.check().keys);
}
