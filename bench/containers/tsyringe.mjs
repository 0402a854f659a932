import "reflect-metadata";
import { container, injectable, Lifecycle } from "tsyringe";

const LIFECYCLES = {
  singleton: Lifecycle.Singleton,
  scoped: Lifecycle.ContainerScoped,
  transient: Lifecycle.Transient,
};

export function create(providers) {
  for (const { Class, lifetime, deps } of providers) {
    // What `emitDecoratorMetadata` writes.
    const types = deps.map((dep) => dep.Class);
    Reflect.defineMetadata("design:paramtypes", types, Class);
    injectable()(Class);
    container.register(Class, { useClass: Class }, { lifecycle: LIFECYCLES[lifetime] });
  }
  return container;
}

export const resolve = (from, { Class }) => from.resolve(Class);
export const open = (parent) => parent.createChildContainer();
export const close = (child) => child.dispose();
