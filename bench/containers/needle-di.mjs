import { Container } from "@needle-di/core";

export function create(providers) {
  const container = new Container();
  for (const { Class, lifetime } of providers) if (lifetime === "singleton") container.bind(Class);
  return container;
}

export function open(parent, scoped) {
  const child = parent.createChild();
  for (const { Class } of scoped) child.bind(Class);
  return child;
}

export const resolve = (from, { Class }) => from.get(Class);

/** It has no disposal: a child is simply dropped. */
export function close() {}
