/**
 * arktype 3 makes its traversals out of our reach, and stops at the next issue once a traversal's `failFast` is true.
 * So the method that adds an issue is wrapped, and acts only while `validateArktype` runs.
 */
import type { Schema, Validation } from "../../standard.js";

interface Traversal {
  /** Its issues, or inside a union those of the option. */
  readonly errN: number;
  readonly failFast: boolean;
  addError: (this: Traversal, issue: unknown) => unknown;
}

interface Scope {
  type(definition: "unknown"): { pipe(morph: (value: 0, traversal: Traversal) => Traversal): (value: 0) => Traversal };
}

let limit = Infinity;
const prepared = new WeakSet<object>();

function prepare(scope: Scope): void {
  prepared.add(scope);
  let owner: Traversal | null = scope.type("unknown").pipe((_, traversal) => traversal)(0);
  while (owner && !Object.hasOwn(owner, "addError")) owner = Object.getPrototypeOf(owner) as Traversal | null;
  if (!owner || prepared.has(owner)) return;
  prepared.add(owner);
  const { addError } = owner;
  Reflect.set(owner, "addError", function (this: Traversal, issue: unknown): unknown {
    const added = addError.call(this, issue);
    if (limit < Infinity && !this.failFast && this.errN >= limit)
      Object.defineProperty(this, "failFast", { value: true });
    return added;
  });
}

export function validateArktype(type: Schema & { readonly $: Scope }, value: unknown, plenty: number): Validation {
  if (!prepared.has(type.$)) prepare(type.$);
  const outer = limit;
  limit = plenty;
  try {
    return type["~standard"].validate(value);
  } finally {
    limit = outer;
  }
}
