import { MissingDependencyError, type ContainerError, type Problem } from "../errors.js";
import type { Key } from "../keys/key.js";
import { depsOf, isSingleton, type Binding } from "../registry/binding.js";
import type { Registry } from "../registry/registry.js";
import { captive, cycle, errorAt, MAX_DEPTH, missing, tooDeep } from "./faults.js";

/** Every fault among the keys that the roots reach. Each key is entered once, so diamonds cost nothing extra. */
export function problemsOf(registry: Registry, roots?: readonly Key[]): Problem[] {
  const problems: Problem[] = [];
  const entered = new Set<Binding>();

  const report = (kind: Problem["kind"], { key }: Binding, { path, message }: ContainerError): void => {
    problems.push(Object.defineProperty({ kind, path, message }, "key", { value: key }) as Problem);
  };

  const visit = (binding: Binding, above: Binding[]): void => {
    const path = [...above, binding];
    if (!binding.provider) return report("missing", binding, missing(path, registry));
    if (above.includes(binding)) return report("cycle", binding, cycle(path));
    if (path.length > MAX_DEPTH) return report("depth", binding, tooDeep(path));
    if (entered.has(binding)) return;
    entered.add(binding);
    for (const { to, via } of registry.edgesOf(binding)) {
      // What is built later is checked as the start of a chain of its own.
      const builtLater = via === "lazy" || via === "current";
      if (!builtLater || !to.provider) visit(to, path);
    }
    if (lacksDeps(binding)) report("missing", binding, noDeps(path));
  };

  // A singleton holds the transients it is given, and so whatever scoped keys those reach.
  const findCaptives = (singleton: Binding): void => {
    const paths = new Map([[singleton, [singleton]]]);
    for (const [held, path] of paths) {
      if (held.provider?.lifetime === "scoped") {
        report("captive", held, captive(path));
        continue;
      }
      for (const { to, via } of registry.edgesOf(held)) {
        if (via !== "current" && !isSingleton(to) && !paths.has(to)) paths.set(to, [...path, to]);
      }
    }
  };

  const borrowed = new Map<Registry, Key[]>();
  for (const key of registry.reach(roots)) {
    const binding = registry.bindingOf(key);
    if (binding.lender) {
      const { registry: original } = binding.lender.root as { registry: Registry };
      borrowed.set(original, [...(borrowed.get(original) ?? []), binding.lender.key]);
    }
    if (binding.provider || roots?.includes(key)) visit(binding, []);
    if (isSingleton(binding)) findCaptives(binding);
  }
  // A shared singleton is built from the original's registrations, so it is checked there.
  return problems.concat(...[...borrowed].map(([original, keys]) => problemsOf(original, keys)));
}

/** The compiler cannot tell a forgotten `deps` from an inherited one, so it is caught here. */
function lacksDeps(binding: Binding): boolean {
  const { provider } = binding;
  return provider?.kind === "class" && !provider.deps && !depsOf(binding).length && provider.useClass.length > 0;
}

function noDeps(path: Binding[]): ContainerError {
  return errorAt(
    path,
    MissingDependencyError,
    (name, chain) => `${name} takes arguments but has no deps${chain}. List them, or give deps: [].`,
  );
}
