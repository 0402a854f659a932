// A program with no routes and no jobs is described by its containers.
import { useContainer, type Container, type Key } from "@di-http/core";
import { reachedKeys } from "@di-http/core/internal";
import { registry, type App } from "@di-http/http";
import type { Trace } from "../load/trace.js";

/** Told by its shape, since the program may use another installed copy of the package. */
function isContainer(value: unknown): value is Container {
  return typeof value === "object" && value !== null && "createScope" in value && "registerFactory" in value;
}

/** The containers that a program exports or gives to its apps, or else the default container. */
export function containersOf({ exports }: Trace, apps: readonly App[]): Container[] {
  const own = [...exports.map(({ value }) => value).filter(isContainer), ...apps.map((app) => app.container)];
  return own.length ? [...new Set(own)] : [useContainer()];
}

/** A container's registered keys. Controllers are left out: here they have no routes, as Sapling's defaults have none. */
export function providersOf(container: Container): Key[] {
  const controllers: ReadonlySet<unknown> = registry.getTargets();
  // With no roots, the walk starts from every registered key.
  const keys = [...reachedKeys(container, undefined as never)];
  return keys.filter((key) => container.has(key) && !controllers.has(key));
}
