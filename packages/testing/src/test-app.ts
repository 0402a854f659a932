import { checkOptions } from "@di-http/core/internal";
import { loadPeer, type App } from "./peers.js";
import type { TestApp, TestAppOptions } from "./types.js";

/**
 * Starts a copy of an app, on a fork of its container. The app itself is left as it is.
 *
 * @example
 * await using t = await testApp(app, { override: (container) => container.registerValue(Mailer, fake) });
 * const response = await t.fetch("/signup", { method: "POST" });
 * await t.settled();
 */
export async function testApp(app: App, options: TestAppOptions = {}): Promise<TestApp> {
  checkOptions("testApp", options, "override, principal, env");
  const { override, env } = options ?? {};
  if (override !== undefined && typeof override !== "function")
    throw new TypeError("override must be a function, such as (container) => container.registerValue(Mailer, fake).");
  if (env !== undefined && (typeof env !== "object" || !env))
    throw new TypeError("env must be an object of variables and bindings.");

  // Loaded here, so that `testUnit` works where no HTTP package is installed.
  const { startCopy } = (await loadPeer("@di-http/http", () => import("./start-copy.js"))).need("testApp");
  return startCopy(app, options ?? {});
}
