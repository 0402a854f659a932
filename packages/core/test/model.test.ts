import { Container, type Lifetime, type Scope } from "@di-http/core";
import fc from "fast-check";
import { expect, test } from "vitest";

const KEYS = ["a", "b", "c", "d", "e", "f"];

interface Spec {
  lifetime: Lifetime;
  deps: string[];
  kind: "class" | "disposable" | "factory";
}
interface Instance {
  id: number;
  deps: unknown[];
}
interface ModelStore {
  cache: Map<string, unknown>;
  owned: number[];
}
const newStore = (): ModelStore => ({ cache: new Map(), owned: [] });

/** The container's rules with no thought for speed. Instances are numbered in the order they are built. */
class Model {
  specs = new Map<string, Spec>();
  root = newStore();
  built = 0;

  resolve(key: string, store: ModelStore, path: string[] = []): unknown {
    for (const { cache } of [store, this.root]) if (cache.has(key)) return cache.get(key);
    const spec = this.specs.get(key);
    if (!spec) throw { code: "DI_MISSING" };
    if (path.includes(key)) throw { code: "DI_CYCLE" };
    if (spec.lifetime === "scoped" && store === this.root) {
      throw { code: path.some((above) => this.specs.get(above)!.lifetime === "singleton") ? "DI_CAPTIVE" : "DI_SCOPE" };
    }
    const home = spec.lifetime === "singleton" ? this.root : store;
    const deps = spec.deps.map((dep) => this.resolve(dep, home, [...path, key]));
    const instance = { id: this.built++, deps };
    if (spec.lifetime !== "transient") home.cache.set(key, instance);
    if (spec.kind === "disposable") home.owned.push(instance.id);
    return instance;
  }
}

/** A real container that numbers its instances in the same way. */
function subject() {
  const container = new Container();
  const disposed: number[] = [];
  let built = 0;
  class Plain implements Instance {
    id = built++;
    deps: unknown[];
    constructor(...deps: unknown[]) {
      this.deps = deps;
    }
  }
  class Closable extends Plain {
    [Symbol.dispose]() {
      disposed.push(this.id);
    }
  }
  const register = (key: string, { kind, ...options }: Spec) =>
    kind === "factory"
      ? container.registerFactory(key, (...deps) => new Plain(...deps), options)
      : container.register(kind === "class" ? Plain : Closable, { ...options, as: key });
  return { container, disposed, register };
}

function outcome(resolve: () => unknown): string {
  try {
    return JSON.stringify(resolve());
  } catch (error) {
    return (error as { code: string }).code;
  }
}

const key = fc.constantFrom(...KEYS);
// Mostly keys further down the list, so that most graphs have no cycle and resolve.
const specOf = (owner: string) =>
  fc.record<Spec>({
    lifetime: fc.constantFrom("singleton", "scoped", "transient"),
    kind: fc.constantFrom("class", "class", "class", "disposable", "factory"),
    deps: fc
      .tuple(fc.array(key, { maxLength: 4 }), fc.nat(15))
      .map(([deps, roll]) => (roll === 7 ? [...deps, "absent"].slice(0, 2) : deps.filter((dep) => dep > owner))),
  });
const graph = fc.tuple(...KEYS.map(specOf));
const scope = fc.nat(1);
const step = fc.oneof(
  { weight: 10, arbitrary: fc.record({ do: fc.constant("resolve" as const), key, scope: fc.nat(2) }) },
  { weight: 3, arbitrary: fc.record({ do: fc.constant("dispose" as const), scope: fc.constantFrom(0, 0, 1, 1, 2) }) },
  { weight: 1, arbitrary: fc.record({ do: fc.constant("set" as const), key, scope }) },
  { weight: 1, arbitrary: key.chain((key) => specOf(key).map((spec) => ({ do: "register" as const, key, spec }))) },
);

test("any sequence of steps on a random graph matches the model", async () => {
  const property = fc.asyncProperty(graph, fc.array(step, { minLength: 30, maxLength: 60 }), async (specs, steps) => {
    const model = new Model();
    const { container, disposed, register } = subject();
    const define = (key: string, spec: Spec) => {
      register(key, spec);
      model.specs.set(key, spec);
      model.root.cache.delete(key);
    };
    specs.forEach((spec, index) => define(KEYS[index]!, spec));
    // Two scopes, then the container itself.
    const real = [container.createScope(), container.createScope(), container];
    const stores = [newStore(), newStore(), model.root];

    for (const step of steps) {
      if (step.do === "register") {
        define(step.key, step.spec);
        continue;
      }
      const [target, store] = [real[step.scope]!, stores[step.scope]!];
      if (step.do === "resolve") {
        expect(outcome(() => target.resolve(step.key))).toBe(outcome(() => model.resolve(step.key, store)));
      } else if (step.do === "set") {
        (target as Scope).set(step.key, "set");
        store.cache.set(step.key, "set");
      } else {
        await target.dispose();
        expect(disposed.splice(0)).toEqual(store.owned.splice(0).reverse());
        store.cache.clear();
        if (target !== container) real[step.scope] = container.createScope();
      }
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test("validate finds a problem under a key exactly when resolving it fails", () => {
  const property = fc.property(graph, key, (specs, root) => {
    const { container, register } = subject();
    specs.forEach((spec, index) => register(KEYS[index]!, spec));
    const codes = container.validate([root]).map(({ kind }) => `DI_${kind.toUpperCase()}`);
    const result = outcome(() => container.createScope().resolve(root));
    if (result.startsWith("DI_")) expect(codes).toContain(result);
    else expect(codes).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
