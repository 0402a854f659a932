import type { Dependency, Key, Modifier } from "../define/key.js";
import { recipeOf, type Recipe } from "../define/recipe.js";
import { bindingOf, type Binding, type Wiring } from "../define/wiring.js";
import { ScopeError } from "../errors.js";
import { emit } from "../observe/events.js";
import { shared } from "../shared.js";
import { compileClass, compileSingleton } from "./compile.js";
import { captive, cycle, fault, isSingleton, lastName, MAX_DEPTH, missing, tooDeep } from "./faults.js";
import type { Store } from "./store.js";

/** Holds an instance, so that one which is `undefined` or has a `then` is a value like any other. */
export interface Cell {
  value?: unknown;
  /** Present until the value is ready. */
  wait?: Promise<unknown> | undefined;
  /** The chain from this cell down to the async provider that it waits for. */
  cause?: Binding[];
  /** A cache that holds a failed cell counts as empty. */
  failed?: boolean;
}

/** One build in progress. */
export interface Frame {
  store: Store;
  /** The chain that led here, ending in what is being built. */
  path: Binding[];
  /** What the build has been handed so far. */
  given?: Cell[];
}

/** What stands behind `optional`, `all` and `lazy`. Each brings its own code, so a bundler can drop it. */
export interface Wrapper extends Modifier {
  keys(wiring: Wiring): Key[];
  obtain(store: Store, from: Frame | undefined): Cell;
}

export const isWrapper = (dependency: Dependency): dependency is Wrapper =>
  typeof dependency === "object" && !!(dependency as Wrapper | null)?.via;

/** Finds or builds a dependency. This path does everything; `compile.ts` is a short cut through its simplest cases. */
export function obtain(store: Store, dependency: Dependency, from: Frame | undefined): Cell {
  if (isWrapper(dependency)) return dependency.obtain(store, from);
  const key = dependency as Key;
  const { wiring } = store;
  const binding = bindingOf(wiring, key);
  from?.path.at(-1)?.uses.add(key);
  if (store.closed) {
    throw fault(ScopeError, "The scope is disposed", [binding], "Use createScope()");
  }
  const cached = store.slots[binding.slot] ?? binding.cell;
  const cell = cached && !cached.failed ? cached : build(store, binding, from);
  from?.given?.push(cell);
  if (wiring.listeners.resolved?.length) {
    const announce = (): void =>
      emit(wiring, "resolved", {
        key,
        instance: cell.value,
        singleton: isSingleton(binding),
        fromCache: cell === cached,
      });
    if (cell.wait) cell.wait.then(announce, ignore);
    else announce();
  } else if (cell === binding.cell && !cell.wait) {
    compileSingleton(store, binding);
  }
  return cell;
}

const ignore = (): void => {};

export function build(store: Store, binding: Binding, from: Frame | undefined): Cell {
  const { wiring } = store;
  const { provider } = binding;
  const path = [...(from?.path ?? []), binding];
  if (!provider) throw missing(path);
  if (from?.path.includes(binding)) throw cycle(path);
  if (path.length > MAX_DEPTH) throw tooDeep(path);
  const scoped = provider.lifetime === "scoped";
  if (scoped && store === wiring.root) {
    throw path.some(isSingleton)
      ? captive(path)
      : fault(ScopeError, `${lastName(path)} is scoped`, path, "Use createScope()");
  }
  if (scoped && !provider.source) {
    throw fault(ScopeError, `${lastName(path)} is not set in this scope`, path, "Use scope.set()");
  }
  // A singleton outlives the scope that first asks for it, so it must see nothing of that scope.
  if (isSingleton(binding)) store = wiring.root;

  const recipe = (binding.recipe ??= recipeOf(provider));
  const frame: Frame = { store, path, given: [] };
  const inputs = needsOf(recipe).map((dependency) => obtain(store, dependency, frame));
  const blocker = inputs.find((input) => input?.wait);
  const cell: Cell = { value: undefined, wait: undefined };
  const wait = blocker
    ? Promise.all(inputs.flatMap((input) => input.wait ?? [])).then(() => create(recipe, inputs, frame, cell))
    : create(recipe, inputs, frame, cell);

  if (scoped) store.slots[(binding.slot ||= ++wiring.slots)] = cell;
  if (isSingleton(binding)) binding.cell = cell;
  if (wait) {
    cell.cause = [binding, ...(blocker?.cause ?? [])];
    defer(wait, binding, frame, cell);
  } else if (!own(binding, frame, cell) && recipe.plain && frame.given!.length === inputs.length) {
    compileClass(store, binding);
  }
  return cell;
}

export const needsOf = (recipe: Recipe): Dependency[] => recipe.deps.concat(recipe.fields);

/** Runs the user's constructor or factory, with `inject` pointing at this build. */
function create(recipe: Recipe, inputs: Cell[], frame: Frame, cell: Cell): Promise<unknown> | undefined {
  const outer = shared.frame;
  shared.frame = frame;
  try {
    cell.value = recipe.create(
      inputs.map((input) => input.value),
      frame,
    );
    return recipe.settle?.(cell);
  } finally {
    shared.frame = outer;
  }
}

/** Leaves a cell pending until `wait` settles, and makes the store's disposal wait for it too. */
function defer(wait: Promise<unknown>, binding: Binding, frame: Frame, cell: Cell): void {
  const { store } = frame;
  const waits = (store.waits ??= new Set());
  // Plans read a scope's slots without asking whether they are ready.
  if (store !== store.wiring.root) store.plans = undefined;
  cell.wait = wait.then(
    () => {
      waits.delete(cell);
      cell.wait = undefined;
      own(binding, frame, cell);
    },
    (error: unknown) => {
      waits.delete(cell);
      cell.failed = true;
      throw error;
    },
  );
  // Every caller may have given up by then, and a failure is theirs to see, not the process's.
  cell.wait.catch(ignore);
  waits.add(cell);
}

/** Hands a finished instance to its store for disposal. Returns whether it has anything to dispose. */
function own({ key, provider }: Binding, { store, given }: Frame, { value }: Cell): boolean {
  const { kind, dispose } = provider!;
  // A factory that returns one of its dependencies makes an alias, and the instance has its owner already.
  if (!dispose && (kind === "value" || given!.some((input) => input.value === value))) return false;
  if (kind === "factory" && Object(value) === value) shared.builders?.set(value as object, store.wiring);
  const method = (value as AsyncDisposable)?.[Symbol.asyncDispose] ?? (value as Disposable)?.[Symbol.dispose];
  const release = dispose ? () => dispose(value as never) : typeof method === "function" && (() => method.call(value));
  if (release) (store.owned ??= []).push({ key, release });
  return !!release;
}
