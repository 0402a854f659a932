import { ResponseStatusError } from "../protocol/errors.js";
import { parsePath, type PathToken } from "./pattern.js";

type Hole = Exclude<PathToken, string>;

/** A route at one of its path's forms. */
export interface Leaf<T> {
  readonly value: T;
  readonly holes: readonly Hole[];
  /** The form leaves out an optional part, so it yields to a route declared for exactly this path. */
  readonly shortened: boolean;
}

interface Node<T> {
  readonly leaves: Map<string, Leaf<T>>;
  readonly literals: Map<string, Node<T>>;
  /** The ways on that capture something, the most specific first. */
  readonly branches: Branch<T>[];
}

interface Branch<T> {
  /** Absent for a plain `:parameter`. */
  readonly pattern: RegExp | undefined;
  /** Matches the whole rest of the path, not one segment. */
  readonly toEnd: boolean;
  readonly rank: number;
  readonly node: Node<T>;
}

const createNode = <T>(): Node<T> => ({ leaves: new Map(), literals: new Map(), branches: [] });
const escape = (text: string): string => text.replace(/[^\w/]/g, "\\$&");
const isHole = (token: PathToken): token is Hole => typeof token !== "string";

/** The names of a path's parameters, optional ones included. */
export function parameterNamesOf(path: string): string[] {
  return parsePath(path)[0]!
    .filter(isHole)
    .map(({ name }) => name);
}

/** As in Express, a hole stops short of the text since an earlier one that could have run on to it. That bounds backtracking. */
function patternOf(tokens: readonly PathToken[]): RegExp {
  let afterWildcard: string | undefined;
  const pieces = tokens.map((token, at) => {
    if (!isHole(token)) return escape(token);
    // The text up to the next hole on one side, if that is in the same segment, and whether it is a wildcard.
    const beside = (step: number): [text?: string, wildcard?: boolean] => {
      const [text, hole] = [tokens[at + step] as string, tokens[at + 2 * step] as Hole | undefined];
      return hole && !text.includes("/") ? [text, hole.wildcard] : [];
    };
    const [before, followsWildcard] = beside(-1);
    const [after, leadsWildcard] = beside(1);

    let [stop, orElse] = [before, before && escape(before)];
    if (followsWildcard) orElse = undefined;
    else if (token.wildcard) [stop, orElse] = [afterWildcard, "[^/]+"];
    else if (leadsWildcard) [stop, orElse] = [after, undefined];
    if (token.wildcard) afterWildcard = tokens[at + 1] as string;

    const character = token.wildcard ? "." : "[^/]";
    return stop ? `((?:(?!${escape(stop)})${character})+${orElse ? `|${orElse}` : ""})` : `(${character}+)`;
  });
  return new RegExp(`^${pieces.join("")}$`);
}

/** A RegExp's groups as parameters: by name, or else numbered, as in Express. */
function groupsOf({ source }: RegExp): Hole[] {
  let unnamed = 0;
  const groups = [...source.matchAll(/\\.|\[(?:\\.|[^\]\\])*\]|(\()(?:\?<([^=!>]+)>|(?!\?))/g)].filter(
    ([, opens]) => opens,
  );
  return groups.map(([, , name]) => ({ name: name ?? `${unnamed++}`, wildcard: false }));
}

function branchOf<T>({ branches }: Node<T>, pattern: RegExp | undefined, toEnd: boolean, rank: number): Node<T> {
  const known = branches.find((branch) => branch.toEnd === toEnd && String(branch.pattern) === String(pattern));
  if (known) return known.node;
  const node = createNode<T>();
  branches.push({ pattern, toEnd, rank, node });
  branches.sort((a, b) => +a.toEnd - +b.toEnd || b.rank - a.rank || (String(a.pattern) < String(b.pattern) ? -1 : 1));
  return node;
}

/** Follows a path down from `node`, adding what is not there yet. */
function descend<T>(node: Node<T>, tokens: readonly PathToken[]): Node<T> {
  // From a wildcard on, the rest of the path counts as one segment.
  const segments: PathToken[][] = [[]];
  let toEnd = false;
  for (const token of tokens) {
    if (isHole(token)) toEnd ||= token.wildcard;
    (isHole(token) || toEnd ? [token] : token.split("/")).forEach((piece, at) => {
      if (at) segments.push([]);
      if (piece) segments[segments.length - 1]!.push(piece);
    });
  }

  return segments.reduce((parent, segment, at) => {
    const first = segment[0] ?? "";
    if (segment.length < 2 && !isHole(first)) {
      if (!parent.literals.has(first)) parent.literals.set(first, createNode());
      return parent.literals.get(first)!;
    }
    const isLast = toEnd && at === segments.length - 1;
    const rank = segment.reduce((sum, token) => sum + (isHole(token) ? 0 : token.length), 0);
    return branchOf(parent, isLast || rank ? patternOf(segment) : undefined, isLast, rank);
  }, node);
}

/** In place of a method, to ask whether a path has any route. */
const ANY_METHOD = Symbol();
type Method = string | typeof ANY_METHOD;

function leafOf<T>({ leaves }: Node<T>, method: Method): Leaf<T> | undefined {
  if (method === ANY_METHOD) return leaves.values().next().value;
  return leaves.get(method) ?? (method === "HEAD" ? leaves.get("GET") : undefined) ?? leaves.get("ALL");
}

/** Tries literals, then branches, and backs out of dead ends. `start` is where a segment begins. */
function search<T>(
  node: Node<T>,
  method: Method,
  path: string,
  start: number,
  captures: string[],
): Leaf<T> | undefined {
  if (start > path.length) return leafOf(node, method);
  const slash = path.indexOf("/", start);
  const end = slash < 0 ? path.length : slash;
  const segment = path.slice(start, end);

  const literal = node.literals.size ? node.literals.get(segment) : undefined;
  let leaf = literal && search(literal, method, path, end + 1, captures);
  if (leaf) return leaf;

  const depth = captures.length;
  for (const { pattern, toEnd, node: next } of node.branches) {
    if (pattern) {
      const match = pattern.exec(toEnd ? path.slice(start) : segment);
      if (!match) continue;
      captures.push(...match.slice(1));
    } else if (segment) captures.push(segment);
    else continue;
    if ((leaf = toEnd ? leafOf(next, method) : search(next, method, path, end + 1, captures))) return leaf;
    captures.length = depth;
  }
  return undefined;
}

/** A tree of path segments. Paths are matched as they were sent; only the captures are decoded, by `paramsOf`. */
export class Matcher<T> {
  readonly #root = createNode<T>();
  /** Paths with no parameter skip the walk. */
  readonly #exact = new Map<string, Node<T>>();
  readonly #expressions = createNode<T>();
  readonly #methods = new Set(["HEAD"]);

  /** Adds a route, or returns the one that already has its place. */
  add(method: string, path: string | RegExp, value: T): T | undefined {
    this.#methods.add(method);
    const forms = typeof path === "string" ? parsePath(path) : [groupsOf(path)];
    for (const form of forms) {
      const leaf = { value, holes: form.filter(isHole), shortened: form !== forms[0] };
      const node = typeof path === "string" ? this.#nodeOf(form) : branchOf(this.#expressions, path, true, 0);
      const rival = node.leaves.get(method);
      if (rival && rival.value !== value && rival.shortened === leaf.shortened) return rival.value;
      if (!rival || (rival.shortened && !leaf.shortened)) node.leaves.set(method, leaf);
    }
    return undefined;
  }

  #nodeOf(form: readonly PathToken[]): Node<T> {
    const last = form[form.length - 1];
    const tokens = typeof last === "string" && last.endsWith("/") ? [...form.slice(0, -1), last.slice(0, -1)] : form;
    const node = descend(this.#root, tokens);
    if (!tokens.some(isHole)) this.#exact.set((tokens[0] ?? "") as string, node);
    return node;
  }

  /** The route for a request. What its parameters captured is pushed onto `captures`. */
  find(method: Method, sentPath: string, captures: string[]): Leaf<T> | undefined {
    const path = sentPath.endsWith("/") ? sentPath.slice(0, -1) : sentPath;
    const exact = this.#exact.get(path);
    const leaf = (exact && leafOf(exact, method)) ?? search(this.#root, method, path, 0, captures);
    if (leaf) return leaf;

    for (const { pattern, node } of this.#expressions.branches) {
      pattern!.lastIndex = 0;
      const found = leafOf(node, method);
      const match = found && pattern!.exec(sentPath);
      if (!match) continue;
      captures.push(...match.slice(1));
      return found;
    }
    return undefined;
  }

  /** The methods that have a route at `path`. */
  allowed(path: string): string[] {
    if (!this.find(ANY_METHOD, path, [])) return [];
    return [...this.#methods].filter((method) => this.find(method, path, []));
  }
}

function decode(text: string): string {
  try {
    return text.includes("%") ? decodeURIComponent(text) : text;
  } catch {
    throw new ResponseStatusError(400, "The path has malformed percent-encoding.");
  }
}

/** Names and decodes a match's captures. A wildcard gives its segments as an array. */
export function paramsOf(holes: readonly Hole[], captures: readonly (string | undefined)[]): Record<string, string> {
  const params: Record<string, string | string[]> = {};
  for (let at = 0; at < holes.length; at++) {
    const { name, wildcard } = holes[at]!;
    const text = captures[at];
    if (text !== undefined) params[name] = wildcard ? text.split("/").map(decode) : decode(text);
  }
  return params as Record<string, string>;
}

/** Each form of a path as a RegExp, and the parameters that its captures stand for. For a router that is not ours. */
export function patternsOf(path: string): { pattern: RegExp; params(captures: string[]): Record<string, string> }[] {
  return parsePath(path).map((tokens) => ({
    pattern: patternOf(tokens),
    params: (captures) => paramsOf(tokens.filter(isHole), captures),
  }));
}
