import { nameOf } from "../define/key.js";
import { isSingleton, type Binding } from "../define/wiring.js";
import {
  CaptiveDependencyError,
  CircularDependencyError,
  DependencyDepthError,
  MissingDependencyError,
  type ContainerError,
} from "../errors.js";

// The faults that both resolving and validating can find, so that each words them the same.

export const MAX_DEPTH = 1000;

type ErrorClass = new (message: string, path: string[]) => ContainerError;

/** An error that reads "What: A -> B. Remedy." A `%` in either part stands for the last name on the path. */
export function fault(Class: ErrorClass, path: Binding[], what: string, remedy: string): ContainerError {
  const names = path.map((binding) => nameOf(binding.key));
  const fill = (text: string): string => text.split("%").join(names.at(-1));
  return new Class(`${fill(what)}: ${names.join(" -> ")}. ${fill(remedy)}.`, names);
}

export function missing(path: Binding[]): ContainerError {
  const { key } = path.at(-1)!;
  const owner = path.at(-2);
  const position = owner?.recipe!.deps.indexOf(key) ?? -1;
  return key == null
    ? fault(
        MissingDependencyError,
        path,
        `${position < 0 ? "A key" : `deps[${position}] of ${nameOf(owner!.key)}`} is %`,
        "Likely an import cycle: use deps: () => [...]",
      )
    : fault(MissingDependencyError, path, "No provider for %", "Register it or use @Injectable()");
}

export function noDeps(path: Binding[]): ContainerError {
  return fault(MissingDependencyError, path, "% takes arguments but has no deps", "List them, or give deps: []");
}

export function cycle(path: Binding[]): ContainerError {
  const loop = path.slice(path.indexOf(path.at(-1)!));
  return fault(CircularDependencyError, loop, "Circular dependency detected", "Break it with lazy(%)");
}

export function captive(path: Binding[]): ContainerError {
  const holder = nameOf(path.findLast(isSingleton)!.key);
  return fault(CaptiveDependencyError, path, "Scoped % is captive in a singleton", `Make ${holder} scoped`);
}

export function tooDeep(path: Binding[]): ContainerError {
  return fault(DependencyDepthError, path.slice(0, 9), `Over the depth limit of ${MAX_DEPTH}`, "Break it with lazy()");
}
