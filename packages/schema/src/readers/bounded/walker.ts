/**
 * Bounds the work of a validator that walks a value by calling one method on each part of its schema.
 *
 * Left alone, such a library collects every issue, of which 1 MiB can have millions, and checks a nested value again
 * for each option of each union around it, which doubles the work with every level. It has no setting for either, so
 * that method is wrapped, in place: a copy would not do, since schemas hold their parts in closures. A wrapper acts only
 * where the library's context carries one of our frames, so the author's own calls give what they always gave.
 *
 * The library still decides. A container that has failed already passes over its other members, and inside a union
 * the result for an object is remembered.
 */
import type { Schema, SchemaResult, Validation } from "../../standard.js";
import { Frame, Walk, type Role } from "./frame.js";
import { CUT, Part, startingAt, type Driver } from "./part.js";

const TOO_COMPLEX = "The value is nested too deeply for this schema, whose lazy parts build a new schema at each level";

/** A schema with more parts than this may have no end. */
const MAX_PARTS = 2000;
/** A value with no more members than this is cheap to check, unless the schema is recursive. */
const FEW = 1000;

/** What is left of `budget` after counting the members of `value`; below zero if they are too many, or cannot be told. */
function spend(budget: number, value: unknown): number {
  // A schema may parse text, and check what comes of it.
  if (typeof value !== "object" || value === null)
    return budget - (typeof value === "string" ? 1 + (value.length >> 3) : 1);
  let left = budget - 1;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length && left >= 0; at++) left = spend(left, value[at]);
    return left;
  }
  // An instance of a class may keep any amount behind its getters.
  if (value.constructor !== Object && value.constructor !== undefined) return value instanceof Date ? left : -1;
  for (const key in value) {
    if (left < 0) break;
    left = spend(left, (value as Record<string, unknown>)[key]);
  }
  return left;
}

/** A schema that nests deeper than this is not taken for flat, since it may have no end. */
const MAX_FLAT_DEPTH = 12;

/** Validates with the schemas of one library. Each node is wrapped when a value first reaches its parent. */
export class Walker<Node extends object, Context> {
  readonly #wrapped = new WeakSet<Node>();
  readonly #flat = new WeakMap<Node, boolean>();
  readonly #finite = new WeakMap<Node, boolean>();

  constructor(readonly driver: Driver<Node, Context>) {}

  validate(schema: Schema & Node, value: unknown, plenty: number): Validation {
    const standard = schema["~standard"];
    if (this.isFlat(schema) || (this.#isFinite(schema) && spend(FEW, value) >= 0)) return standard.validate(value);
    this.wrap(schema);
    const walk = new Walk(plenty);
    const result = startingAt(schema, new Frame(walk, "plain", { value }, undefined), () => standard.validate(value));
    return result instanceof Promise ? result.then((settled) => resultOf(settled, walk)) : resultOf(result, walk);
  }

  /** Whether no part of a schema leads back to itself. A lazy part may. */
  #isFinite(root: Node): boolean {
    return this.#finite.get(root) ?? this.#findFinite(root);
  }

  #findFinite(root: Node): boolean {
    let parts = 0;
    const visit = (node: Node, depth: number): boolean => {
      if (!this.#finite.has(node)) {
        // While its children are visited, to meet the node again is to have found a cycle.
        this.#finite.set(node, false);
        const { role, children } = this.driver.describe(node);
        const isWithin = role !== "lazy" && ++parts < MAX_PARTS && depth < 4 * MAX_FLAT_DEPTH;
        this.#finite.set(node, isWithin && children.every((child) => visit(child, depth + 1)));
      }
      return this.#finite.get(node)!;
    };
    return visit(root, 0);
  }

  /** Whether the schema alone bounds a node's work, whatever the value. */
  isFlat(node: Node, depth = 0): boolean {
    let isFlat = this.#flat.get(node);
    if (isFlat !== undefined || depth > MAX_FLAT_DEPTH) return !!isFlat;
    const { role, children } = this.driver.describe(node);
    // An option with many fields is worth leaving at its first issue.
    const isCostly = (child: Node): boolean => role === "fork" && this.driver.describe(child).role === "object";
    isFlat =
      (role === "plain" || role === "object" || role === "fork") &&
      children.every((child) => this.isFlat(child, depth + 1) && !isCostly(child));
    this.#flat.set(node, isFlat);
    return isFlat;
  }

  wrap(node: Node): void {
    if (this.#wrapped.has(node)) return;
    this.#wrapped.add(node);
    this.driver.wrap(node, new Part(this.driver, this.isFlat(node), () => this.#wrapChildren(node)));
  }

  #wrapChildren(node: Node): Role {
    const { role, children } = this.driver.describe(node);
    for (const child of children) if (role === "collection" || !this.isFlat(child)) this.wrap(child);
    return role;
  }
}

function resultOf(result: SchemaResult, walk: Walk): SchemaResult {
  if (walk.isAbandoned) return { issues: [{ message: TOO_COMPLEX }] };
  const found = result.issues?.filter(({ message }) => message !== CUT);
  return found?.length ? { issues: found } : result;
}
