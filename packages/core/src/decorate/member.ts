import { HOOKS, type Hook, type Recipe } from "../define/recipe.js";
import { RegistrationError } from "../errors.js";
import { ownNotes, siteOf, type Site } from "./notes.js";

/** A method decorator in either dialect, for methods that fit `Shape`. */
export interface MethodDecoratorFor<Shape> {
  (method: Shape, context: ClassMethodDecoratorContext): void;
  <M extends Shape>(target: object, name: string | symbol, descriptor: TypedPropertyDescriptor<M>): void;
}

export interface MethodSite extends Site {
  /** Calls the method on an instance, as overridden if it is. */
  call(instance: unknown, ...args: unknown[]): unknown;
  /** False if a base class has put the same decorator on the same method. */
  claim(recipe: Recipe): boolean;
}

export function addHook(site: Site, hook: Hook): void {
  ownNotes<Hook>(site.holder, HOOKS).push(hook);
}

export function misplaced(decorator: string, site: Site, place: string): RegistrationError {
  const path = site.member === undefined ? [] : [String(site.member)];
  return new RegistrationError(`${decorator} cannot go on ${path[0] ?? "a class"}. Put it on ${place}.`, path);
}

/** Reads a method decorator's arguments in either dialect, and refuses anything but a method. */
export function methodSite(
  decorator: string,
  target: unknown,
  context: unknown,
  descriptor: PropertyDescriptor | undefined,
  allowStatic = false,
): MethodSite {
  const site = siteOf(target, context);
  const standard = typeof context === "object" ? (context as ClassMethodDecoratorContext) : undefined;
  const isMethod = standard ? standard.kind === "method" : typeof descriptor?.value === "function";
  if (!isMethod || (site.isStatic && !allowStatic)) {
    throw misplaced(decorator, site, allowStatic ? "a method" : "an instance method");
  }
  // Two classes may each have a private method of one name.
  const identity = standard?.private ? standard : site.member;
  return {
    ...site,
    call(instance, ...args) {
      const method = standard
        ? standard.access.get(instance)
        : (instance as Record<PropertyKey, unknown>)[site.member!];
      return (method as (...args: unknown[]) => unknown).apply(instance, args);
    },
    claim(recipe) {
      const claimed = (recipe.claimed ??= []);
      if (claimed.some(([by, member]) => by === decorator && member === identity)) return false;
      claimed.push([decorator, identity]);
      return true;
    },
  };
}
