import { Container, inject, injectable } from "inversify";

export function create(providers, options) {
  const container = new Container(options);
  for (const { Class, lifetime, deps } of providers) {
    deps.forEach((dep, at) => inject(dep.Class)(Class, undefined, at));
    injectable()(Class);
    if (lifetime === "singleton") container.bind(Class).toSelf().inSingletonScope();
    if (lifetime === "transient") container.bind(Class).toSelf().inTransientScope();
  }
  return container;
}

/** `inRequestScope` lasts for one `get`, so a scope that outlives one is a child container. */
export function open(parent, scoped, jitless) {
  const child = new Container({ parent, jitless });
  for (const { Class } of scoped) child.bind(Class).toSelf().inSingletonScope();
  return child;
}

export const resolve = (from, { Class }) => from.get(Class);
export const close = (child) => child.unbindAll();
