// The faults that both validating and resolving can find, so that each words them the same. A path runs from what
// was asked for down to the binding at fault.
import {
  CaptiveDependencyError,
  CircularDependencyError,
  DependencyDepthError,
  MissingDependencyError,
  type ContainerError,
} from "../errors.js";
import { nameOf } from "../keys/key.js";
import { DECLARED, type Declaring } from "../providers/provider.js";
import { depsOf, isSingleton, type Binding } from "../registry/binding.js";
import type { Registry } from "../registry/registry.js";

export const MAX_DEPTH = 1000;

/** A binding, or a pending value, which knows only its key. */
type Step = Pick<Binding, "key"> & Partial<Pick<Binding, "provider">>;

type ErrorClass = new (message: string, path: string[]) => ContainerError;

/**
 * An error about the last key on a path. `sentence` is given that key's name, and the path as `: A -> B`, or
 * nothing where the path would only repeat the name.
 */
export function errorAt(
  path: readonly Step[],
  Class: ErrorClass,
  sentence: (name: string, chain: string) => string,
): ContainerError {
  const names = path.map(({ key }) => nameOf(key));
  return new Class(sentence(String(names.at(-1)), names.length > 1 ? `: ${names.join(" -> ")}` : ""), names);
}

export function missing(path: Binding[], registry: Registry): ContainerError {
  const key = path.at(-1)?.key;
  return errorAt(path, MissingDependencyError, (name, chain) => {
    if (key == null) {
      const owner = path.at(-2);
      const position = owner ? depsOf(owner).findIndex((dependency) => dependency === key) : -1;
      const place = owner && position >= 0 ? `deps[${position}] of ${nameOf(owner.key)}` : "A key";
      return `${place} is ${name}${chain}. Likely an import cycle: use deps: () => [...].`;
    }
    const problem = `No provider for ${name}${chain}.`;
    if (path.at(-1)?.members) return `${problem} It is registered with multi: true, so ask for all(${name}).`;
    if (registry.registeredKeys().some((other) => nameOf(other) === key)) {
      return `${problem} A name is not a key: pass the class or token itself.`;
    }
    if ((key as Declaring)[DECLARED]?.kind) {
      return `${problem} Only its base is injectable: decorate it, or put @Injectable() above the decorator that made it.`;
    }
    return `${problem} Register it or use @Injectable().`;
  });
}

/** The path may lead up to the loop; the error names the loop alone. */
export function cycle(path: readonly Step[]): ContainerError {
  const start = path.slice(0, -1).findLastIndex(({ key }) => key === path.at(-1)?.key);
  const loop = path.slice(start);
  return errorAt(
    loop,
    CircularDependencyError,
    (name, chain) => `Circular dependency detected${chain}. ${cureFor(loop, name)}`,
  );
}

/** A provider that needs its own key is mostly meant to wrap the key's earlier provider, which `lazy` would not give. */
function cureFor(loop: readonly Step[], name: string): string {
  const steps = loop.slice(1);
  const makers = steps.filter(({ provider }) => provider?.kind !== "alias");
  const [{ key, provider } = loop[0] as Step] = makers;
  if (!makers.length) return "An alias must lead to a provider.";
  const needsOwnClass = steps.length === 1 && provider?.kind === "class" && provider.useClass === key;
  if (makers.length > 1 || needsOwnClass) return `Break it with lazy(${name}).`;
  const wrapped = nameOf(steps.find((step) => step.key !== key)?.key ?? key);
  return `To wrap what provides ${wrapped}, use decorate(${wrapped}, (inner) => ...), and leave ${wrapped} out of deps.`;
}

export function captive(path: Binding[]): ContainerError {
  const holder = path.filter(isSingleton).map(({ key }) => nameOf(key));
  return errorAt(
    path,
    CaptiveDependencyError,
    (name, chain) => `Scoped ${name} is captive in a singleton${chain}. Make ${holder.at(-1)} scoped.`,
  );
}

export function tooDeep(path: Binding[]): ContainerError {
  return errorAt(
    path.slice(0, 9),
    DependencyDepthError,
    (_, chain) => `Over the depth limit of ${MAX_DEPTH}${chain}. Break it with lazy().`,
  );
}
