// A class whose build has been seen to take nothing but `new` is compiled to a closure, which calls the closures of
// its dependencies. The container benchmarks measure this.
import type { Dependency, Key } from "../keys/key.js";
import type { ClassProvider } from "../providers/provider.js";
import { depsOf, type Binding } from "../registry/binding.js";
import type { Shortcut, Slots } from "../registry/registry.js";
import { extensions, type ScopeState } from "./state.js";

type Create = (slots: Slots) => unknown;

/** Closures count no depth as they run, so only shallow graphs get them. A cycle ends here too. */
const MAX_SHORTCUT_DEPTH = 64;

/** Gives a dependency a shortcut, if its earlier builds have shown that it can have one. */
export function learnShortcut(scope: ScopeState, dependency: Dependency): Shortcut | undefined {
  const isWatched = scope.registry.listeners.resolved?.size || extensions.inspector;
  return scope.shortcuts && !isWatched ? shortcutTo(scope, dependency, MAX_SHORTCUT_DEPTH) : undefined;
}

function shortcutTo(scope: ScopeState, dependency: Dependency, depthLeft: number): Shortcut | undefined {
  const known = scope.shortcuts?.get(dependency);
  if (known) return known;
  const { registry } = scope;
  const key = dependency as Key;
  const shortcut = registry.bindings.has(key) ? compile(scope, registry.bindingOf(key), depthLeft) : undefined;
  if (shortcut) scope.shortcuts?.set(dependency, shortcut);
  return shortcut;
}

function compile(scope: ScopeState, binding: Binding, depthLeft: number): Shortcut | undefined {
  const { provider, singleton, slot } = binding;
  // The root has no scoped keys. A slot on any other key means that some scope has overridden it.
  if (provider?.lifetime === "scoped" ? scope === scope.root : slot) return undefined;
  if (provider?.lifetime === "singleton") return singleton?.promise ? undefined : singleton;
  if (!depthLeft) return undefined;
  if (provider?.kind === "alias") return shortcutTo(scope, provider.standsFor as Key, depthLeft - 1);
  if (provider?.kind !== "class" || !binding.plain) return undefined;

  const inputs: Create[] = [];
  let depth = 1;
  for (const dependency of depsOf(binding)) {
    const input = shortcutTo(scope, dependency, depthLeft - 1);
    if (!input) return undefined;
    if (input.create) depth = Math.max(depth, input.depth + 1);
    inputs.push(input.create ? input.create : () => input.value);
  }
  if (depth > MAX_SHORTCUT_DEPTH) return undefined;
  const construct = constructorCall(provider.useClass, inputs);
  const create: Create = slot ? (slots) => (slot in slots ? slots[slot] : (slots[slot] = construct(slots))) : construct;
  return { create, depth };
}

function constructorCall(Class: ClassProvider["useClass"], inputs: Create[]): Create {
  const [first, second, third, fourth] = inputs;
  if (!first) return () => new Class();
  if (!second) return (slots) => new Class(first(slots));
  if (!third) return (slots) => new Class(first(slots), second(slots));
  if (!fourth) return (slots) => new Class(first(slots), second(slots), third(slots));
  return (slots) => new Class(...inputs.map((input) => input(slots)));
}
