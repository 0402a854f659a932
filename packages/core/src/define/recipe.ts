import type { Frame } from "../resolve/build.js";
import { isPromise } from "../resolve/promise.js";
import { shared } from "../shared.js";
import type { Dependency } from "./key.js";
import type { Provider } from "./provider.js";

export type Constructor = new (...args: unknown[]) => unknown;
type Factory = (...args: unknown[]) => unknown;

/** How to make one instance. It is worked out on first use, when import cycles and decorators have finished. */
export interface Recipe {
  /** One for each parameter, where a hole leaves it to its default, then any that member decorators have added. */
  deps: Dependency[];
  make(this: void, values: unknown[], frame: Frame): unknown;
  /** Finishes the value that `make` returned, giving a promise if that takes time. */
  settle?: ((frame: Frame) => Promise<unknown> | false) | undefined;
  /** Set when making an instance takes nothing but `new`. */
  plain?: boolean;
}

export function recipeOf(
  { kind, source, deps = [] }: Partial<Provider>,
  overrides?: Record<number, Dependency>,
): Recipe {
  const recipe: Recipe = {
    deps: Object.assign((typeof deps === "function" ? deps() : deps).slice(), overrides),
    make: (values) =>
      kind === "class"
        ? new (source as Constructor)(...values)
        : kind === "value"
          ? source
          : (source as Factory)(...values),
    settle: kind === "factory" ? awaitValue : undefined,
    plain: false,
  };
  recipe.plain = kind === "class" && !shared.applyHooks?.(recipe, source as object);
  return recipe;
}

function awaitValue(frame: Frame): Promise<unknown> | false {
  return isPromise(frame.value) && frame.value.then((value) => (frame.value = value));
}
