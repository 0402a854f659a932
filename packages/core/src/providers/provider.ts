import { RegistrationError } from "../errors.js";
import type { DepsOption } from "../keys/deps.js";
import { nameOf, type Class, type Dependency, type Key } from "../keys/key.js";

/** How long an instance lives: as long as its container, as long as its scope, or for one use. */
export type Lifetime = "singleton" | "scoped" | "transient";

/** The options that classes, factories and tokens have in common. */
export interface ProviderOptions<Deps extends readonly Dependency[] = readonly Dependency[]> {
  /** One dependency for each parameter, in order. */
  deps?: DepsOption<Deps> | undefined;
  /** Defaults to `"singleton"`. */
  lifetime?: Lifetime | undefined;
  /** `false` is short for `lifetime: "transient"`. */
  singleton?: boolean | undefined;
}

/** What every kind of provider has. */
interface Settings {
  lifetime: Lifetime;
  deps?: DepsOption | undefined;
  /** Releases an instance in place of its own disposal method. `false` leaves instances to whoever asked for them. */
  dispose?: ((instance: unknown) => unknown) | false | undefined;
  /** The provider serves its key without counting as a registration, as a token's default does. */
  implicit?: boolean | undefined;
  /** The target of an alias, or the private key of what a decorator wraps. */
  standsFor?: Key | undefined;
}

export interface ClassProvider extends Settings {
  kind: "class";
  useClass: new (...args: unknown[]) => object;
}

export interface FactoryProvider extends Settings {
  kind: "factory";
  useFactory: (...args: unknown[]) => unknown;
}

export interface ValueProvider extends Settings {
  kind: "value";
  useValue: unknown;
}

/** Passes on its one dependency. It is transient, so that it always gives what its target gives. */
export interface AliasProvider extends Settings {
  kind: "alias";
}

/** Each scope gives the value, through `scope.set`. */
interface SuppliedProvider extends Settings {
  kind: "supplied";
}

/** Says how a key gets its value. */
export type Provider = ClassProvider | FactoryProvider | ValueProvider | AliasProvider | SuppliedProvider;

/** Where a decorated class or a token keeps its provider. A subclass finds its base's through the prototype chain. */
export const DECLARED: unique symbol = Symbol.for("di-http.declared");

export interface Declaring {
  /** Without a `kind` this is no provider, only the `deps` and `lifetime` that a registration of the class takes. */
  [DECLARED]?: Provider | (Partial<Settings> & { kind?: undefined });
}

type Options = ProviderOptions & { dispose?: ((instance: never) => unknown) | undefined };

export function classProvider(key: Key, useClass: unknown, options: Options = {}): ClassProvider {
  if (typeof useClass !== "function") throw invalid(key, key == null ? "key" : "class");
  const base = options.deps && options.lifetime ? undefined : readSymbol<Partial<Settings>>(useClass, DECLARED);
  return checked(key, {
    kind: "class",
    useClass: useClass as ClassProvider["useClass"],
    lifetime: lifetimeIn(options) ?? base?.lifetime ?? "singleton",
    deps: options.deps ?? base?.deps,
    dispose: options.dispose as Settings["dispose"],
  });
}

export function factoryProvider(key: Key, useFactory: unknown, options: Options): FactoryProvider {
  if (typeof useFactory !== "function") throw invalid(key, "factory");
  return checked(key, {
    kind: "factory",
    useFactory: useFactory as FactoryProvider["useFactory"],
    lifetime: lifetimeIn(options) ?? "singleton",
    deps: options.deps,
    dispose: options.dispose as Settings["dispose"],
  });
}

export function valueProvider(key: Key, useValue: unknown): ValueProvider {
  return checked(key, { kind: "value", useValue, lifetime: "singleton", dispose: false });
}

export function aliasProvider(key: Key, target: Key): AliasProvider {
  if (target == null || (target as { via?: string }).via) throw invalid(key, "target");
  return checked(key, { kind: "alias", deps: [target], standsFor: target, lifetime: "transient", dispose: false });
}

/** The factory that wraps `inner`, which is to be found under the key `layer`. */
export function decoratorProvider(
  layer: Key,
  { lifetime, implicit }: Provider,
  useFactory: FactoryProvider["useFactory"],
  deps: DepsOption | undefined,
): FactoryProvider {
  const allDeps = (): Dependency[] => [layer, ...listedDeps({ deps })];
  return { kind: "factory", useFactory, deps: allDeps, standsFor: layer, lifetime, implicit };
}

/** A provider's kind as events and graphs give it. */
export function publicKind({ kind }: Provider): "class" | "factory" | "value" {
  return kind === "class" || kind === "value" ? kind : "factory";
}

function lifetimeIn({ lifetime, singleton }: Options): Lifetime | undefined {
  return lifetime ?? (singleton == null ? undefined : singleton ? "singleton" : "transient");
}

function checked<Checked extends Provider>(key: Key, provider: Checked): Checked {
  const { deps, lifetime } = provider;
  if (key == null) throw invalid(key, "key");
  if (deps && typeof deps !== "function" && !Array.isArray(deps)) throw invalid(key, "deps");
  if (lifetime !== "singleton" && lifetime !== "scoped" && lifetime !== "transient") {
    throw invalid(key, "lifetime (singleton, scoped or transient)");
  }
  return provider;
}

export function invalid(key: Key, part: string): RegistrationError {
  return new RegistrationError(`Cannot register ${nameOf(key)}: invalid ${part}.`, [nameOf(key)]);
}

/** A provider's `deps` as a list. Ask no earlier than its first use, when import cycles have finished loading. */
export function listedDeps({ deps = [] }: Pick<Provider, "deps">): readonly Dependency[] {
  return typeof deps === "function" ? deps() : deps;
}

/** The provider that a decorated class or a token carries. */
export function declaredProvider(key: Key): Provider | undefined {
  const declared = readSymbol<Declaring[typeof DECLARED]>(key, DECLARED);
  if (!declared?.kind) return undefined;
  // A decorator may have put a Proxy in the class's place, which has the class's own properties.
  if (Object.hasOwn(key as object, DECLARED))
    return declared.kind === "class" && declared.useClass !== key
      ? classProvider(key, key, declared as Options)
      : declared;
  // Under `experimentalDecorators`, nothing tells `@Injectable` that a decorator above it has replaced its class. The
  // one sign is a subclass with no name of its own.
  const { name } = key as Class;
  return declared.kind === "class" && (!name || name === declared.useClass.name)
    ? transferProvider(declared, key)
    : undefined;
}

/** Gives a decorated class's provider to the class that has replaced it, so that `start` builds only the new class. */
export function transferProvider(original: ClassProvider, replacement: Key): ClassProvider {
  original.implicit = true;
  return ((replacement as Declaring)[DECLARED] = classProvider(replacement, replacement, original as Options));
}

/**
 * A property of any value. At start-up every class and instance is of a shape that the engine has not seen, and
 * `value[key]` would build an inline cache for each one, which is most of what the cold-start benchmark would measure.
 */
export function readSymbol<T>(value: unknown, key: symbol): T | undefined {
  const object = Object(value) as object;
  // Asking first rules out a proxy that makes up a function for any name, as some routers and RPC clients do.
  return Reflect.has(object, key) ? (Reflect.get(object, key) as T) : undefined;
}
