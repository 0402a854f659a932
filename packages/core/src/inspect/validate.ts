import type { Class, Key } from "../define/key.js";
import { bindingOf, isSingleton, type Binding, type Wiring } from "../define/wiring.js";
import type { ContainerError, Problem } from "../errors.js";
import { captive, cycle, MAX_DEPTH, missing, noDeps, tooDeep } from "../resolve/faults.js";
import { eachEdge, reach } from "./graph.js";

/** The compiler cannot tell a forgotten `deps` from an inherited one, so it is caught here. */
const lacksDeps = ({ kind, deps, recipe, source }: Binding): boolean =>
  kind === "class" && !deps && !recipe!.deps.length && (source as Class).length > 0;

/** Every fault among the keys that the roots reach. Each key is entered once, so diamonds cost nothing extra. */
export function problemsOf(wiring: Wiring, roots?: readonly Key[]): Problem[] {
  const problems: Problem[] = [];
  const entered = new Set<Binding>();

  const report = (kind: Problem["kind"], describe: (path: Binding[]) => ContainerError, trail: Binding[]): void => {
    const { path, message } = describe(trail);
    problems.push(Object.defineProperty({ kind, path, message }, "key", { value: trail.at(-1)!.key }) as Problem);
  };

  const visit = (binding: Binding, above: Binding[], via?: string): void => {
    const path = [...above, binding];
    if (!binding.kind) {
      if (above[0] || roots?.includes(binding.key)) report("missing", missing, path);
    } else if (via === "lazy") {
      // It is built later, so it is checked as the start of a chain of its own.
    } else if (above.includes(binding)) report("cycle", cycle, path);
    else if (path.length > MAX_DEPTH) report("depth", tooDeep, path);
    else if (!entered.has(binding)) {
      entered.add(binding);
      eachEdge(wiring, binding, (to, via) => visit(to, path, via));
      if (lacksDeps(binding)) report("missing", noDeps, path);
    }
  };

  for (const key of reach(wiring, roots)) {
    const binding = bindingOf(wiring, key);
    visit(binding, []);
    // A singleton holds the transients it is given, and so whatever scoped keys those reach.
    const trails = new Map(isSingleton(binding) ? [[binding, [binding]]] : []);
    for (const [held, trail] of trails) {
      if (held.lifetime === "scoped") report("captive", captive, trail);
      else eachEdge(wiring, held, (to) => isSingleton(to) || trails.has(to) || trails.set(to, [...trail, to]));
    }
  }
  return problems;
}
