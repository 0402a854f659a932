// The faults that show only with the whole app, or its host, in view. Those of one class are found as it is collected.
import type { Class, Container } from "@di-http/core";
import { REQUEST, type JobMethod } from "@di-http/http";
import { bindingOf } from "../backends/platform.js";
import type { Fault, Inventory } from "../define/definition.js";
import type { Hosting } from "./context.js";

/** Each fault once. */
export function distinct(faults: readonly Fault[]): Fault[] {
  return [...new Map(faults.map((fault) => [fault.join(), fault])).values()];
}

/** The chain of dependencies by which a class needs the current request, if it does. */
function pathToRequest(container: Container, target: Class<object>): string[] | undefined {
  const { nodes, edges } = container.graph([target]);
  const isRequest = (id: number): boolean => nodes[id]!.name === REQUEST.description && !container.has(REQUEST);
  const paths = new Map([[0, [nodes[0]!.name]]]);
  for (const [id, path] of paths) {
    if (isRequest(id)) return path;
    for (const { from, to, via } of edges) {
      // What `lazy` or `current` wraps may be asked for only within a request.
      const isNeeded = !via || via === "all" || (via === "optional" && !isRequest(to));
      if (from === id && isNeeded && !paths.has(to)) paths.set(to, [...path, nodes[to]!.name]);
    }
  }
  return undefined;
}

/** A class's fault is told of its first method. */
export function requestFaults(container: Container, methods: readonly JobMethod[]): Fault[] {
  const firsts = methods.filter((method) => method === methods.find(({ target }) => target === method.target));
  return firsts.flatMap(({ target, name: label }): Fault[] => {
    const path = pathToRequest(container, target)?.join(" -> ");
    return path ? [[label, `It needs a request (${path}), and a job has none. Use optional(REQUEST).`]] : [];
  });
}

/** Queues of different names that a host would reach by one binding. */
export function nameFaults({ added, consumers }: Inventory): Fault[] {
  const queues = [...added, ...consumers.map(({ queue }) => queue)];
  return queues.flatMap((queue): Fault[] => {
    const first = queues.find((other) => bindingOf(other) === bindingOf(queue))!;
    const reason = `Its name is too like "${first.name}": a host would know both as ${bindingOf(queue)}.`;
    return first.name === queue.name ? [] : [[`The queue "${queue.name}"`, reason]];
  });
}

/** With a back end registered, an app needs none of its host's queues. */
export function hostFaults(inventory: Inventory, { platform, env }: Hosting, isRegistered: boolean): Fault[] {
  const { added, consumers, schedules } = inventory;
  if (isRegistered) return platform.objections(inventory);
  if (("Bun" in globalThis || "Deno" in globalThis) && consumers.length + schedules.length)
    return [["jobs", "Nothing would run them: on Bun and Deno, call `await runJobs(app)` before serving."]];
  const consumed = consumers.map(({ queue }) => queue);
  return [...platform.objections(inventory), ...(env ? platform.unbound(env, added, consumed) : [])];
}
