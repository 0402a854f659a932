import { createInjector, Scope } from "typed-inject";

export function create(providers) {
  let injector = createInjector();
  for (const { name, Class, lifetime, deps } of providers) {
    Class.inject = deps.map((dep) => dep.name);
    if (lifetime === "scoped") continue;
    injector = injector.provideClass(name, Class, lifetime === "transient" ? Scope.Transient : Scope.Singleton);
  }
  return { injector };
}

/** Each provider is a child of the one before, so disposing the first ends them all. */
export function open({ injector }, scoped) {
  let first;
  for (const { name, Class } of scoped) {
    injector = injector.provideClass(name, Class);
    first ??= injector;
  }
  return { injector, first };
}

export const resolve = ({ injector }, { name }) => injector.resolve(name);
export const close = ({ first }) => first.dispose();
