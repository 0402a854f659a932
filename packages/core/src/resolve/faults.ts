import { nameOf } from "../define/key.js";
import type { Binding } from "../define/wiring.js";
import {
  CaptiveDependencyError,
  CircularDependencyError,
  DependencyDepthError,
  MissingDependencyError,
  type ContainerError,
} from "../errors.js";

// The faults that both resolving and validating can find, so that each words them the same.

export const MAX_DEPTH = 1000;

export const namesOf = (path: Binding[]): string[] => path.map((binding) => nameOf(binding.key));

export const isSingleton = (binding: Binding): boolean => binding.provider?.lifetime === "singleton";

type ErrorClass = new (message: string, path: string[]) => ContainerError;

/** An error that reads "what: A -> B. Remedy." */
export function fault(Class: ErrorClass, what: string, path: Binding[], remedy: string): ContainerError {
  const names = namesOf(path);
  const shown = names.length > 20 ? [...names.slice(0, 9), "...", ...names.slice(-9)] : names;
  return new Class(`${what}: ${shown.join(" -> ")}. ${remedy}.`, names);
}

export const lastName = (path: Binding[]): string => nameOf(path.at(-1)!.key);

export function missing(path: Binding[]): ContainerError {
  const { key, members } = path.at(-1)!;
  const position = path.at(-2)?.recipe?.deps.indexOf(key) ?? -1;
  return key == null
    ? fault(
        MissingDependencyError,
        `${position < 0 ? "A key" : `deps[${position}] of ${lastName(path.slice(0, -1))}`} is undefined`,
        path,
        "An import cycle is the likely cause: use deps: () => [...]",
      )
    : fault(
        MissingDependencyError,
        `No provider for ${nameOf(key)}`,
        path,
        members ? `Use all(${nameOf(key)})` : `Register it${typeof key === "function" ? " or add @Injectable()" : ""}`,
      );
}

export function cycle(path: Binding[]): ContainerError {
  const loop = path.slice(path.indexOf(path.at(-1)!));
  return fault(CircularDependencyError, "Circular dependency detected", loop, `Break it with lazy(${lastName(path)})`);
}

export function captive(path: Binding[]): ContainerError {
  const holder = nameOf(path.findLast(isSingleton)!.key);
  return fault(
    CaptiveDependencyError,
    `Singleton ${holder} would hold scoped ${lastName(path)} captive`,
    path,
    `Make ${holder} scoped`,
  );
}

export function tooDeep(path: Binding[]): ContainerError {
  return fault(
    DependencyDepthError,
    `Dependency chain deeper than the limit of ${MAX_DEPTH}`,
    path,
    "Break it with lazy()",
  );
}
