import { useContainer } from "../container.js";
import type { Dependency } from "../define/key.js";
import { shared } from "../shared.js";
import { now, resolveIn } from "./store.js";

/**
 * Resolves a dependency from the container or scope that is building the caller: use it in a field initialiser, a
 * default parameter or a factory. Anywhere else, and after an `await`, it uses the default container.
 *
 * @example
 * class Todos { private readonly db = inject(DB); }
 */
export function inject<T>(key: Dependency<T>): T {
  return resolveIn((shared.frame ?? useContainer()).store, key, now) as T;
}
