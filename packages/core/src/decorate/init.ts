import { isPromise } from "../resolve/promise.js";
import { addHook, methodSite, type MethodDecoratorFor } from "./member.js";

/**
 * Calls a method once the instance is built, before anything receives it. If the method is async, dependants wait
 * for it. Several run one after another, a base class's first.
 */
export function Init(): MethodDecoratorFor<() => unknown> {
  return (target: unknown, context: unknown, descriptor?: PropertyDescriptor): void => {
    const site = methodSite("@Init()", target, context, descriptor);
    addHook(site, (recipe) => {
      if (!site.claim(recipe)) return;
      const earlier = recipe.settle;
      recipe.settle = (cell) => {
        const run = (): Promise<unknown> | undefined => {
          const result = site.call(cell.value);
          return isPromise(result) ? result : undefined;
        };
        return earlier?.(cell)?.then(run) ?? run();
      };
    });
  };
}
