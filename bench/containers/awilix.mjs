import { asClass, createContainer, InjectionMode } from "awilix";

export function create(providers) {
  // Its README recommends this mode on Node, as much faster to resolve.
  const container = createContainer({ injectionMode: InjectionMode.CLASSIC });
  for (const { name, Class, lifetime } of providers) {
    container.register(name, asClass(Class, { lifetime: lifetime.toUpperCase() }));
  }
  return container;
}

export const resolve = (from, { name }) => from.resolve(name);
export const open = (container) => container.createScope();
export const close = (scope) => scope.dispose();
