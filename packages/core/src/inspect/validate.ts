import type { Key } from "../define/key.js";
import { bindingOf, type Binding, type Wiring } from "../define/wiring.js";
import type { ContainerError, Problem } from "../errors.js";
import { captive, cycle, isSingleton, MAX_DEPTH, missing, tooDeep } from "../resolve/faults.js";
import { edgesOf, reach } from "./graph.js";

/** Every fault among the keys that the roots reach. Each key is entered once, so diamonds cost nothing extra. */
export function problemsOf(wiring: Wiring, roots?: readonly Key[]): Problem[] {
  const problems: Problem[] = [];
  const entered = new Set<Binding>();

  const report = (kind: Problem["kind"], describe: (path: Binding[]) => ContainerError, trail: Binding[]): void => {
    const { path, message } = describe(trail);
    problems.push(Object.defineProperty({ kind, path, message }, "key", { value: trail.at(-1)!.key }) as Problem);
  };

  const visit = (key: Key, above: Binding[], lazy?: boolean): void => {
    const binding = bindingOf(wiring, key);
    const path = [...above, binding];
    if (!binding.provider) return report("missing", missing, path);
    // What a lazy edge leads to is built later, so it is checked as the start of a chain of its own.
    if (lazy) return;
    if (above.includes(binding)) return report("cycle", cycle, path);
    if (entered.has(binding)) return;
    if (path.length > MAX_DEPTH) return report("depth", tooDeep, path);
    entered.add(binding);
    const seen = new Set<Key>();
    for (const [to, via] of edgesOf(wiring, key)) {
      if (!seen.has(to)) visit(to, path, via === "lazy");
      if (via !== "lazy") seen.add(to);
    }
  };

  // A singleton holds the transients it is given, and so whatever scoped keys those reach.
  const findCaptives = (singleton: Binding): void => {
    const trails = new Map([[singleton, [singleton]]]);
    for (const [binding, trail] of trails) {
      const lifetime = binding.provider?.lifetime;
      if (lifetime === "scoped") report("captive", captive, trail);
      if (lifetime !== "transient" && binding !== singleton) continue;
      for (const [to] of edgesOf(wiring, binding.key)) {
        const next = bindingOf(wiring, to);
        if (!trails.has(next)) trails.set(next, [...trail, next]);
      }
    }
  };

  for (const key of reach(wiring, roots)) {
    const binding = bindingOf(wiring, key);
    if (binding.provider || roots?.includes(key)) visit(key, []);
    if (isSingleton(binding)) findCaptives(binding);
  }
  return problems;
}
