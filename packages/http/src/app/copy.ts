import { adoptRegistrations } from "@di-http/core/internal";
import type { App } from "../route/app.js";
import { Application, applicationOf } from "./create-app.js";
import type { StartupProblem } from "./problems.js";

class Copy extends Application {
  readonly #original: Application;

  constructor(original: Application) {
    // The fork is of the container as it was given, since the modules' providers are about to run again.
    super({ ...original.options, container: original.origin.fork() });
    this.#original = original;
    this.#catchUp();
  }

  /** A file that `lazyControllers` imports may register by hand, long after the fork was made. */
  override checkProviders(): StartupProblem[] {
    this.#catchUp();
    return super.checkProviders();
  }

  #catchUp(): void {
    const { origin, container } = this.#original;
    for (const from of new Set([origin, container])) adoptRegistrations(this.container, from);
  }
}

/** An app with the same options and registrations, and with instances and module state of its own. It has not started. */
export function copyOf(app: App): Application {
  return new Copy(applicationOf(app));
}
