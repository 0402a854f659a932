import type { Container } from "./container.js";
import type { Recipe } from "./define/recipe.js";
import type { Wiring } from "./define/wiring.js";
import type { Frame } from "./resolve/build.js";

interface Shared {
  /** The default container. */
  container?: Container;
  /** The constructor or factory that is running, which is where `inject` resolves. */
  frame: Frame | undefined;
  /** Lets a class's member decorators change its recipe, and says if it has any. Present once one is in use. */
  applyHooks?: (recipe: Recipe, target: object) => boolean;
  /** Hears of each new instance. Present once `@Telemetry` is in use. */
  built?: (frame: Frame) => void;
  /** The container that built an instance. Present once `@Telemetry` is in use. */
  builders?: WeakMap<object, Wiring>;
}

/** The package's only global state, common to every loaded copy. */
export const shared: Shared = ((globalThis as Record<symbol, Shared>)[Symbol.for("di-http.core")] ??= {
  frame: undefined,
});
