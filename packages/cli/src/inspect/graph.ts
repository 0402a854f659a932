import type { Container, Key } from "@di-http/core";
import { reachedKeys } from "@di-http/core/internal";
import { isModule } from "@di-http/http/internal";
import { BROKER, isQueue, QUEUE_CONTEXT, type Consumer } from "@di-http/jobs/internal";
import type { Diagram } from "../report/diagram.js";

/** What to draw of one container. */
export interface Drawing {
  readonly roots: Key[];
  readonly consumers: Consumer[];
  /** The module that lists a key. A module that registers the key comes before that. */
  readonly listers: [key: Key, module: string][];
}

/** The containers' graphs as one. A queue is one node, between those that add to it and its consumer. */
export function diagramOf(drawings: ReadonlyMap<Container, Drawing>): Diagram {
  const whole: Diagram = { nodes: [], edges: [] };
  const add = (node: Omit<Diagram["nodes"][number], "id">): number =>
    whole.nodes.push({ id: whole.nodes.length, ...node }) - 1;
  const queues = new Map<string, number>();
  const queueNamed = (name: string): number =>
    queues.get(name) ?? queues.set(name, add({ name, kind: "queue", lifetime: undefined })).get(name)!;

  for (const [container, { roots, consumers, listers }] of drawings) {
    const { nodes, edges } = container.graph(roots);
    const keys = [...reachedKeys(container, roots)];
    const listerOf = new Map(listers);
    // How a feature joins the app, or a queue reaches its back end, is no part of the app's design.
    const hidden = new Set([BROKER, QUEUE_CONTEXT, ...reachedKeys(container, keys.filter(isModule))]);
    const ids = nodes.map(({ id, ...node }) => {
      const key = keys[id]!;
      const module = node.module ?? listerOf.get(key);
      return hidden.has(key) ? undefined : isQueue(key) ? queueNamed(key.name) : add({ ...node, module });
    });
    for (const edge of edges) {
      const [from, to] = [ids[edge.from], ids[edge.to]];
      if (from !== undefined && to !== undefined) whole.edges.push({ ...edge, from, to });
    }
    for (const { queue, target } of consumers)
      whole.edges.push({ from: queueNamed(queue.name), to: ids[keys.indexOf(target)]!, via: "consumer" });
  }
  return whole;
}
