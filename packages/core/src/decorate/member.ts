import { RegistrationError } from "../errors.js";
import type { Hooks } from "../providers/hooks.js";
import { addHook } from "./hooks.js";
import { placementOf, type Placement } from "./notes.js";

/** A method decorator in either dialect, for methods that fit `Shape`. */
export interface MethodDecoratorFor<Shape> {
  (method: Shape, context: ClassMethodDecoratorContext): void;
  <M extends Shape>(target: object, name: string | symbol, descriptor: TypedPropertyDescriptor<M>): void;
}

export interface MethodPlacement extends Placement {
  /** Calls the method on an instance, as overridden if it is. */
  call(instance: unknown, ...args: unknown[]): unknown;
  /** Adds a hook that runs once, even if a subclass overrides the method and repeats the decorator. */
  hook(apply: (hooks: Hooks) => void, order?: number): void;
}

export function misplaced(decorator: string, placement: Placement, place: string): RegistrationError {
  const path = placement.member === undefined ? [] : [String(placement.member)];
  return new RegistrationError(`${decorator} cannot go on ${path[0] ?? "a class"}. Put it on ${place}.`, path);
}

/** Reads a method decorator's arguments in either dialect, and refuses anything but a method. */
export function methodPlacement(
  decorator: string,
  target: unknown,
  context: unknown,
  descriptor: PropertyDescriptor | undefined,
  allowStatic = false,
): MethodPlacement {
  const placement = placementOf(target, context);
  const standard = typeof context === "object" ? (context as ClassMethodDecoratorContext) : undefined;
  const isMethod = standard ? standard.kind === "method" : typeof descriptor?.value === "function";
  if (!isMethod || (placement.isStatic && !allowStatic)) {
    throw misplaced(decorator, placement, allowStatic ? "a method" : "an instance method");
  }
  const name = placement.member as string | symbol;
  // Two classes may each have a private method of one name.
  const member = standard?.private ? standard : name;
  return {
    ...placement,
    call(instance, ...args) {
      const method = standard ? standard.access.get(instance) : (instance as Record<PropertyKey, unknown>)[name];
      return (method as (...args: unknown[]) => unknown).apply(instance, args);
    },
    hook: (apply, order) => addHook(placement, { decorator, member, order, apply }),
  };
}
