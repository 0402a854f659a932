import { inheritedNotes } from "../decorate/notes.js";
import type { Cell, Frame } from "../resolve/build.js";
import { isPromise } from "../resolve/promise.js";
import type { Dependency } from "./key.js";
import { DEPS, type Declared, type Provider } from "./provider.js";

export type Constructor = new (...args: unknown[]) => unknown;

/** How to make one instance. It is worked out on first use, when import cycles and decorators have finished. */
export interface Recipe {
  /** One for each parameter. A hole leaves a parameter to its default. */
  deps: Dependency[];
  /** Dependencies that hooks asked for. Their values follow the arguments, and each hook takes its own off the end. */
  fields: Dependency[];
  create(this: void, values: unknown[], frame: Frame): unknown;
  /** Finishes what `create` left in the cell, returning a promise if that takes time. */
  settle?: (cell: Cell) => Promise<unknown> | undefined;
  /** Set when making an instance takes nothing but `new`. */
  plain?: boolean;
  /** The members that hooks have dealt with, by decorator, so that one redeclared by a subclass counts once. */
  claimed?: [decorator: string, member: unknown][];
}

/** How a member decorator takes part in construction, without the container knowing of it or bundling it. */
export type Hook = (recipe: Recipe, target: Declared) => void;

export const HOOKS: unique symbol = Symbol.for("di-http.hooks");

export function recipeOf({ kind, source, deps }: Provider): Recipe {
  const recipe: Recipe = { deps: [], fields: [], create: () => source };
  if (kind === "class") deps ??= (source as Declared)[DEPS];
  if (deps) recipe.deps = (typeof deps === "function" ? deps() : deps).slice();
  if (kind === "class") {
    const hooks = inheritedNotes<Hook>(source as object, HOOKS).flat();
    recipe.create = (values) => new (source as Constructor)(...values);
    recipe.plain = !hooks.length;
    for (const hook of hooks) hook(recipe, source as Declared);
  } else if (kind === "factory") {
    recipe.create = (values) => (source as (...args: unknown[]) => unknown)(...values);
    recipe.settle = (cell) => (isPromise(cell.value) ? cell.value.then((value) => (cell.value = value)) : undefined);
  }
  return recipe;
}
