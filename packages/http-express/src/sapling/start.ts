import { METHODS } from "node:http";
import type { Class, Container, Key } from "@di-http/core";
import { resolveMaybeAsync } from "@di-http/core/internal";
import { StartupError, type StartupProblem } from "@di-http/http";
import { ignore, isPending, labelOf, type Application } from "@di-http/http/internal";

const ROUTABLE = new Set([...METHODS, "ALL", "USE"]);

/** A class that takes no arguments needs no decorator. */
export function registerPlainClasses(container: Container, roots: readonly Key[]): void {
  for (const { kind, key } of container.validate(roots)) {
    if (kind === "missing" && typeof key === "function" && key.length === 0) container.register(key as Class<object>);
  }
}

function unknownMethods({ routes }: Application): StartupProblem[] {
  return routes
    .filter(({ method }) => !ROUTABLE.has(method))
    .map(labelOf)
    .map((label) => ({ kind: "route", path: [label], message: `${label}: Express has no such HTTP method.` }));
}

/** Throws every wiring fault now, and builds what can be built now. The rest is awaited by the first request. */
export function startNow(app: Application, controller: Class<object>): void {
  const { container } = app;
  // A class with no route is resolved for what its constructor does, such as adding a health check.
  const roots = [...new Set([...app.table.check().roots.keys(), ...(app.routes.length ? [] : [controller])])];
  if (typeof controller === "function") registerPlainClasses(container, roots);
  const problems = [...app.lifecycle.problems(), ...unknownMethods(app)];
  if (problems.length) throw new StartupError(problems);

  const { nodes } = container.graph(roots);
  try {
    for (const key of roots.filter((_, at) => nodes[at]!.lifetime === "singleton")) {
      const built = resolveMaybeAsync(container, key);
      if (isPending(built)) built.then(undefined, ignore);
    }
  } catch (error) {
    void app.logFailedStart(error);
    throw error;
  }
  // A failure is logged, and the first request tries again.
  app.start().catch(ignore);
}
