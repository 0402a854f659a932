import { Container } from "@di-http/core";

export function create(providers) {
  const container = new Container();
  for (const { Class, lifetime, deps } of providers) {
    container.register(Class, { lifetime, deps: deps.map((dep) => dep.Class) });
  }
  return container;
}

export const resolve = (from, { Class }) => from.resolve(Class);
export const open = (container) => container.createScope();
export const close = (scope) => scope.dispose();
