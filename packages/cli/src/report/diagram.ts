import type { Graph } from "@di-http/core";

type Wider<T, Name extends keyof T, More> = Omit<T, Name> & Record<Name, T[Name] | More>;
type Node = Wider<Graph["nodes"][number], "kind", "queue">;

/** A container's graph, with queues. An edge `via: "consumer"` leads from a queue to the class that consumes it. */
export interface Diagram {
  nodes: Node[];
  edges: Wider<Graph["edges"][number], "via", "consumer">[];
}

const indented = (line: string): string => `  ${line}`;

const detailOf = ({ kind, lifetime }: Node): string =>
  kind === "class" ? lifetime! : kind === "factory" ? `${lifetime} factory` : kind;

/** A line for each node. Those of one module stand together, between the lines that `open` and `close` its box. */
function grouped(
  nodes: readonly Node[],
  lineOf: (node: Node) => string,
  open: (module: string, at: number) => string,
  close: string,
): string[] {
  const linesOf = (module?: string): string[] => nodes.filter((node) => node.module === module).map(lineOf);
  const modules = [...new Set(nodes.flatMap(({ module }) => module ?? []))];
  const boxes = modules.flatMap((module, at) => [open(module, at), ...linesOf(module).map(indented), close]);
  return [...boxes, ...linesOf()].map(indented);
}

export function mermaid({ nodes, edges }: Diagram): string {
  const escape = (text: string): string => text.replace(/["#&<>`\n]/g, (sign) => `#${sign.charCodeAt(0)};`);
  const missing = nodes.filter(({ kind }) => kind === "missing");
  return [
    "flowchart LR",
    ...grouped(
      nodes,
      (node) => `n${node.id}["${escape(node.name)}<br/>${detailOf(node)}"]`,
      (module, at) => `subgraph m${at}["${escape(module)}"]`,
      "end",
    ),
    ...edges.map(({ from, to, via }) => `  n${from} ${via ? `-.->|${via}|` : "-->"} n${to}`),
    ...missing.map(({ id }) => `  style n${id} stroke:#d00,stroke-dasharray:4`),
  ].join("\n");
}

export function dot({ nodes, edges }: Diagram): string {
  const label = (node: Node): string => JSON.stringify(`${node.name}\n${detailOf(node)}`);
  return [
    "digraph dependencies {",
    "  rankdir=LR;",
    "  node [shape=box];",
    ...grouped(
      nodes,
      (node) => `n${node.id} [label=${label(node)}${node.kind === "missing" ? ", color=red" : ""}];`,
      (module, at) => `subgraph cluster_${at} { label=${JSON.stringify(module)};`,
      "}",
    ),
    ...edges.map(({ from, to, via }) => `  n${from} -> n${to}${via ? ` [label="${via}", style=dashed]` : ""};`),
    "}",
  ].join("\n");
}
