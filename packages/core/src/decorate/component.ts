import type { Dependency } from "../define/key.js";
import { DEPS, type Declared } from "../define/provider.js";
import type { Frame } from "../resolve/build.js";
import { inject } from "../resolve/inject.js";
import { shared } from "../shared.js";
import { addHook, misplaced } from "./member.js";
import { siteOf, type Site } from "./notes.js";

type Holds<Field, T> = unknown extends T
  ? unknown
  : [T] extends [Field]
    ? unknown
    : "the key's type does not fit this field";

/** What `Component` returns: a decorator for a field in either dialect, or for a constructor parameter. */
export interface ComponentDecorator<T> {
  <This, Field>(target: undefined, context: ClassFieldDecoratorContext<This, Field> & Holds<Field, T>): void;
  <This, Name extends string | symbol>(
    target: This,
    name: Name & (Name extends keyof This ? Holds<This[Name], T> : unknown),
  ): void;
  (target: object, name: undefined, index: number): void;
}

/**
 * Injects a dependency into a field, a static field (resolved when read) or, under `experimentalDecorators`, a
 * constructor parameter. Unlike `inject`, it is declared: `validate` sees it, and an async one is awaited.
 */
export function Component<T>(key: Dependency<T>): ComponentDecorator<T> {
  return (target: unknown, context: unknown, position?: unknown): unknown => {
    const site = siteOf(target, context);
    const standard = typeof context === "object" ? (context as ClassFieldDecoratorContext) : undefined;
    if (typeof position === "number" && site.member === undefined) return onParameter(site, position, key);
    const isField = standard ? standard.kind === "field" : site.member !== undefined && position === undefined;
    if (!isField || (standard?.private && site.isStatic)) {
      throw misplaced("@Component()", site, "a field or a constructor parameter");
    }
    if (!site.isStatic) return standard ? onField(site, key) : onLegacyField(site, target as object, key);
    if (!standard) return resolveWhenRead(target as object, site, key);
    return standard.addInitializer(function () {
      resolveWhenRead(this as object, site, key);
    });
  };
}

function onParameter(site: Site, position: number, key: Dependency): void {
  const declaring = site.holder as Declared;
  // The class has a constructor of its own, so its base's dependencies no longer apply.
  if (!Object.hasOwn(declaring, DEPS)) declaring[DEPS] = [];
  addHook(site, (recipe, target) => {
    if (target[DEPS] === declaring[DEPS] && !(position in recipe.deps)) recipe.deps[position] = key;
  });
}

/** The container resolves the value beforehand, and the field's initialiser picks it up. */
function onField(site: Site, key: Dependency): () => unknown {
  const waiting = new WeakMap<Frame, unknown>();
  addHook(site, (recipe) => {
    const { create } = recipe;
    recipe.fields.push(key);
    recipe.create = (values, frame) => {
      waiting.set(frame, values.pop());
      return create(values, frame);
    };
  });
  return () => {
    const frame = shared.frame!;
    const value = waiting.get(frame);
    return waiting.delete(frame) ? value : inject(key);
  };
}

/** A legacy decorator has no initialiser, so the value is assigned once the constructor has returned. */
function onLegacyField(site: Site, prototype: object, key: Dependency): void {
  const initial = onField(site, key);
  const name = site.member!;
  // Where the compiler leaves the field undeclared, this accessor serves the constructor, and plain `new`.
  Object.defineProperty(prototype, name, {
    configurable: true,
    get(this: object) {
      return this === prototype ? undefined : define(this, name, initial());
    },
    set(this: object, value: unknown) {
      define(this, name, value);
    },
  });
  addHook(site, (recipe) => {
    const { create } = recipe;
    recipe.create = (values, frame) => {
      const value = values.at(-1);
      const instance = create(values, frame) as object;
      define(instance, name, value);
      return instance;
    };
  });
}

function resolveWhenRead(target: object, site: Site, key: Dependency): void {
  Object.defineProperty(target, site.member!, {
    configurable: true,
    get: () => inject(key),
    set(this: object, value: unknown) {
      define(this, site.member!, value);
    },
  });
}

function define(target: object, name: PropertyKey, value: unknown): unknown {
  Object.defineProperty(target, name, { value, configurable: true, enumerable: true, writable: true });
  return value;
}
