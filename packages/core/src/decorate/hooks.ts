import type { Recipe } from "../define/recipe.js";
import type { Frame } from "../resolve/build.js";
import { isPromise } from "../resolve/promise.js";
import { shared } from "../shared.js";
import { inheritedNotes, ownNotes, type Site } from "./notes.js";

/** How a member decorator takes part in construction, without the container knowing of it or bundling it. */
export interface Hook {
  decorator: string;
  /** The member's name, or a constructor parameter's position. */
  member: unknown;
  /** Lower runs first, and the default is 0. */
  order?: number | undefined;
  apply(recipe: Recipe, target: object): void;
}

const HOOKS = Symbol.for("di-http.hooks");

export function addHook(site: Site, hook: Hook): void {
  ownNotes<Hook>(site.holder, HOOKS).push(hook);
  shared.applyHooks ??= applyHooks;
}

function applyHooks(recipe: Recipe, target: object): boolean {
  const hooks: Hook[] = [];
  for (const hook of inheritedNotes<Hook>(target, HOOKS).flat()) {
    // A subclass's hook takes the place of its base's.
    const index = hooks.findIndex(({ decorator, member }) => decorator === hook.decorator && member === hook.member);
    hooks[index < 0 ? hooks.length : index] = hook;
  }
  for (const hook of hooks.sort((a, b) => (a.order ?? 0) - (b.order ?? 0))) hook.apply(recipe, target);
  return hooks.length > 0;
}

/** Adds a step that follows construction and the steps added before it. If it returns a promise, that is awaited. */
export function addStep(recipe: Recipe, step: (frame: Frame) => unknown): void {
  const earlier = recipe.settle;
  recipe.settle = (frame) => {
    const run = (): Promise<unknown> | false => {
      const result = step(frame);
      return isPromise(result) && result;
    };
    const wait = earlier?.(frame);
    return wait ? wait.then(run) : run();
  };
}
