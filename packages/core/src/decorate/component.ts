import { inject } from "../inject/inject.js";
import type { Dependency } from "../keys/key.js";
import { warnOfExtra } from "../options.js";
import { DECLARED, type Declaring } from "../providers/provider.js";
import { buildingScope, running } from "../resolve/state.js";
import { addHook } from "./hooks.js";
import { HOME, type Decorated } from "./injectable.js";
import { misplaced } from "./member.js";
import { placementOf, type Placement } from "./notes.js";

/** The type of the decorated field. That of a parameter or of a private legacy field cannot be seen. */
type FieldOf<Target, Context> = Context extends { access: { get(object: never): infer Field } }
  ? Field
  : Context extends keyof Target
    ? Target[Context]
    : unknown;

type Holds<Field, T> = unknown extends T
  ? unknown
  : [T] extends [Field]
    ? unknown
    : { error: "the key's type does not fit this field"; given: T; expected: Field };

/** What `Component` returns: a decorator for a field in either dialect, or for a constructor parameter. */
export type ComponentDecorator<T> = <Target, Context extends { kind: "field" } | string | symbol | undefined>(
  target: Target,
  context: Context & Holds<FieldOf<Target, Context>, T>,
  position?: number,
) => void;

/**
 * Injects a dependency into a field, a static field (resolved when read) or, under `experimentalDecorators`, a
 * constructor parameter. Unlike `inject`, it is declared: `validate` sees it, and an async one is awaited.
 */
export function Component<T>(key: Dependency<T>, ...extra: []): ComponentDecorator<NoInfer<T>> {
  warnOfExtra("@Component", extra, " Write @Component(key).");
  return (target: unknown, context: unknown, position?: unknown): unknown => {
    const placement = placementOf(target, context);
    const standard = typeof context === "object" ? (context as ClassFieldDecoratorContext) : undefined;
    if (typeof position === "number" && placement.member === undefined) return onParameter(placement, position, key);
    const isField = standard ? standard.kind === "field" : position === undefined;
    const name = placement.member;
    if (!isField || name === undefined || (standard?.private && placement.isStatic)) {
      throw misplaced("@Component()", placement, "a field or a constructor parameter");
    }
    if (!placement.isStatic) {
      return standard ? onField(placement, name, key, standard) : onLegacyField(placement, name, key, target as object);
    }
    if (!standard) return resolveWhenRead(target as object, name, key);
    standard.addInitializer(function () {
      // SWC calls this before it defines the field, which would then replace the getter with `undefined`.
      if (!Object.hasOwn(this as object, name))
        throw misplaced(
          "@Component()",
          placement,
          "an instance field, or use a getter: this compiler resets static fields",
        );
      resolveWhenRead(this as object, name, key);
    });
    return undefined;
  };
}

function onParameter(placement: Placement, position: number, key: Dependency): void {
  const declaring = placement.holder as Declaring;
  // The class has a constructor of its own, so its base's dependencies no longer apply. Its lifetime still does.
  if (!Object.hasOwn(declaring, DECLARED)) declaring[DECLARED] = { lifetime: declaring[DECLARED]?.lifetime, deps: [] };
  addHook(placement, {
    decorator: "@Component()",
    member: position,
    // What fields add to `deps` must come after the arguments.
    order: -1,
    apply({ deps }, target: Declaring) {
      const sameConstructor = target[DECLARED]?.deps === declaring[DECLARED]?.deps;
      if (sameConstructor && !(position in deps)) deps[position] = key;
    },
  });
}

/** The container resolves the value beforehand, and the returned initialiser picks it up. */
function onField(
  placement: Placement,
  name: PropertyKey,
  key: Dependency,
  standard?: ClassFieldDecoratorContext,
): () => unknown {
  const waiting = new Map<typeof running.resolution, unknown>();
  addHook(placement, {
    decorator: "@Component()",
    // Under standard decorators a field that a subclass redeclares is initialised twice, so each has its own hook.
    member: standard ?? name,
    apply(hooks) {
      const { construct } = hooks;
      hooks.deps.push(key);
      hooks.construct = (values) => {
        const value = values.at(-1);
        waiting.set(running.resolution, value);
        try {
          const instance = construct(values.slice(0, -1));
          // A legacy decorator has no initialiser, so the value is assigned once the constructor has returned.
          if (!standard) define(instance, name, value);
          return instance;
        } finally {
          waiting.delete(running.resolution);
        }
      };
    },
  });
  return () => {
    const value = waiting.get(running.resolution);
    return waiting.delete(running.resolution) ? value : inject(key);
  };
}

/** Where the compiler leaves the field undeclared, this accessor serves the constructor's body, and plain `new`. */
function onLegacyField(placement: Placement, name: PropertyKey, key: Dependency, prototype: object): void {
  const initial = onField(placement, name, key);
  Object.defineProperty(prototype, name, {
    configurable: true,
    get(this: object) {
      return this === prototype ? undefined : define(this, name, initial());
    },
    set(this: object, value: unknown) {
      define(this, name, value);
    },
  });
}

function resolveWhenRead(target: object, name: PropertyKey, key: Dependency): void {
  Object.defineProperty(target, name, {
    configurable: true,
    get(this: Decorated) {
      const home = this[HOME];
      return home && !buildingScope() ? home.resolve(key) : inject(key);
    },
    set(this: object, value: unknown) {
      define(this, name, value);
    },
  });
}

function define(target: object, name: PropertyKey, value: unknown): unknown {
  Object.defineProperty(target, name, { value, configurable: true, enumerable: true, writable: true });
  return value;
}
