import type { Dependency } from "../keys/key.js";
import { memberDecorators, type Hooks } from "../providers/hooks.js";
import { listedDeps, type ClassProvider } from "../providers/provider.js";
import { inheritedNotes, ownNotes, type Placement } from "./notes.js";

/** How a member decorator takes part in construction, without the container knowing of it or bundling it. */
interface Hook {
  decorator: string;
  /** The member's name, or a constructor parameter's position. */
  member: unknown;
  /** Lower runs first, and the default is 0. */
  order?: number | undefined;
  apply(hooks: Hooks, target: object): void;
}

const HOOKS = Symbol.for("di-http.hooks");
const INJECTIONS = Symbol.for("di-http.injections");

export function addHook(placement: Placement, hook: Hook): void {
  ownNotes<Hook>(placement.holder, HOOKS).push(hook);
  memberDecorators.hooksOf ??= hooksOf;
}

/** Is told which class is built and with which `deps`, since those decide whether a default parameter is used. */
type Injections = (built: object, deps: readonly unknown[]) => readonly Dependency[];

/**
 * Tells `validate` and `graph` what a class, and so its subclasses, asks for through `inject`. Call it before the
 * class is first used. `list` is called only then, so it may name what is defined later.
 */
export function declareInjections(target: object, list: Injections): void {
  ownNotes<Injections>(target, INJECTIONS).push(list);
  memberDecorators.hooksOf ??= hooksOf;
}

function hooksOf(provider: ClassProvider): Hooks | undefined {
  const { useClass } = provider;
  const found: Hook[] = [];
  for (const hook of inheritedNotes<Hook>(useClass, HOOKS).flat()) {
    // A subclass's hook takes the place of its base's.
    const index = found.findIndex(({ decorator, member }) => decorator === hook.decorator && member === hook.member);
    found[index < 0 ? found.length : index] = hook;
  }
  const injections = inheritedNotes<Injections>(useClass, INJECTIONS).flat();
  if (!found.length && !injections.length) return undefined;

  const hooks: Hooks = {
    deps: listedDeps(provider).slice(),
    injects: injections.flatMap((list) => list(useClass, listedDeps(provider))),
    construct: (values) => new useClass(...values),
    init: [],
  };
  for (const hook of found.sort((a, b) => (a.order ?? 0) - (b.order ?? 0))) hook.apply(hooks, useClass);
  return hooks;
}
