import { read } from "../define/read.js";
import { recipeOf, type Constructor } from "../define/recipe.js";
import { isSingleton, type Binding } from "../define/wiring.js";
import { ScopeError } from "../errors.js";
import { shared } from "../shared.js";
import { track } from "./dispose.js";
import { captive, cycle, fault, MAX_DEPTH, missing, tooDeep } from "./faults.js";
import { obtain } from "./obtain.js";
import type { Store } from "./store.js";

// A build is `prepare`, `make`, then `keep`. They are called in turn rather than nested, so that little is on the
// stack while a constructor runs, and a chain of `inject` calls can reach the depth limit.

/** Holds an instance, so that one which is `undefined` or has a `then` is a value like any other. */
export interface Cell {
  value?: unknown;
  /** Present until the value is ready. */
  wait?: Promise<unknown> | undefined;
  /** The chain from this cell down to the async provider that it waits for. */
  cause?: Binding[];
  /** A cache that holds a failed cell counts as empty. */
  failed?: boolean;
  /** Set when building it took nothing but `new`. */
  plain?: boolean | undefined;
}

/** A cell as it is being filled. */
export interface Frame extends Cell {
  store: Store;
  /** The chain that led here, ending in what is being built. */
  path: Binding[];
  /** What the build has been handed so far. */
  given?: Cell[] | undefined;
}

const waitOf = (cell?: Cell): unknown => cell?.wait;
const valueOf = (cell: Cell): unknown => cell.value;

/** Checks that a binding can be built here, and obtains its dependencies. */
export function prepare(store: Store, binding: Binding, from?: Frame): Frame {
  const { root } = store.wiring;
  const path = from ? [...from.path, binding] : [binding];
  if (!binding.kind) throw missing(path);
  if (from?.path.includes(binding)) throw cycle(path);
  if (path.length > MAX_DEPTH) throw tooDeep(path);
  if (binding.lifetime === "scoped") {
    if (store === root) {
      throw path.some(isSingleton) ? captive(path) : fault(ScopeError, path, "% is scoped", "Use createScope()");
    }
    if (!binding.source) throw fault(ScopeError, path, "% is not set", "Use scope.set()");
  }
  // A singleton outlives the scope that first asks for it, so it must see nothing of that scope.
  if (isSingleton(binding)) store = root;
  const frame: Frame = { store, path, given: undefined, value: undefined, wait: undefined, plain: false };
  frame.given = (binding.recipe ??= recipeOf(binding)).deps.map((dependency) => obtain(store, dependency, frame));
  return frame;
}

/** Runs the constructor or factory, with `inject` pointing at this frame. Returns a promise if that is not all. */
export function make(binding: Binding, frame: Frame): Promise<unknown> | false | undefined {
  // oxlint-disable-next-line typescript/await-thenable -- a dependency that is ready has nothing to wait for
  if (frame.given!.some(waitOf)) return Promise.all(frame.given!.map(waitOf)).then(make.bind(null, binding, frame));
  const recipe = binding.recipe!;
  const values = frame.given!.map(valueOf);
  const outer = shared.frame;
  shared.frame = frame;
  try {
    frame.value = recipe.plain ? new (binding.source as Constructor)(...values) : recipe.make(values, frame);
    return recipe.settle?.(frame);
  } catch (error) {
    // Constructors with large frames can use up the stack before the limit is reached.
    throw error instanceof RangeError && frame.path.length > MAX_DEPTH / 10 ? tooDeep(frame.path) : error;
  } finally {
    shared.frame = outer;
  }
}

/** Caches a frame for its lifetime, ready or not. */
export function keep(binding: Binding, frame: Frame, wait: ReturnType<typeof make>): Cell {
  const { store } = frame;
  if (wait) {
    frame.cause = [binding, ...(frame.given!.find(waitOf)?.cause ?? [])];
    frame.wait = wait.then(
      () => finish(binding, frame),
      (error: unknown) => {
        frame.failed = true;
        throw error;
      },
    );
    track(store, frame.wait);
    // Plans read a scope's slots without asking whether they are ready.
    if (store !== store.wiring.root) store.plans = undefined;
  } else {
    finish(binding, frame);
  }
  if (binding.lifetime === "scoped") store.slots![(binding.slot ||= ++store.wiring.slots)] = frame;
  if (isSingleton(binding)) binding.cell = frame;
  return frame;
}

type Release = (this: unknown, instance?: unknown) => unknown;

/** Hands a finished instance to its store, if it needs disposing. */
function finish({ key, kind, dispose, recipe }: Binding, frame: Frame): void {
  const { value, given } = frame;
  frame.wait = undefined;
  // A factory that returns one of its dependencies makes an alias, and the instance has its owner already.
  if (!dispose && (kind === "value" || (kind === "factory" && given!.map(valueOf).includes(value)))) return;
  shared.built?.(frame);
  const release = (dispose ?? read(value, Symbol.asyncDispose) ?? read(value, Symbol.dispose)) as Release | undefined;
  if (release) {
    (frame.store.owned ??= []).push({ key, release: () => (dispose ? release(value) : release.call(value)) });
  } else {
    frame.plain = recipe!.plain && given!.length === recipe!.deps.length;
  }
}

/** Builds a binding that no container holds. */
export function build(store: Store, binding: Binding, from?: Frame): Cell {
  const frame = prepare(store, binding, from);
  return keep(binding, frame, make(binding, frame));
}
