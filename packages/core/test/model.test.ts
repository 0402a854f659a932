import { Container, Injectable, all, optional, type Scope } from "@di-http/core";
import { warnings } from "@di-http/core/internal";
import fc from "fast-check";
import { afterAll, expect, test, vi } from "vitest";
import { Call, Model, Store, type Instance, type Spec } from "./fixtures/model.js";

const KEYS = ["a", "b", "c", "d", "e", "f"];

// Random programs mix plain and multi registrations, which is warned of.
const log = vi.spyOn(warnings, "log").mockImplementation(() => {});
afterAll(() => log.mockRestore());

const key = fc.constantFrom(...KEYS);
// Mostly keys further down the list, so that most graphs have no cycle and resolve.
const depsOf = (owner: string, maxLength: number) =>
  fc
    .tuple(fc.array(key, { maxLength }), fc.nat(30))
    .map(([deps, roll]) => (roll === 7 ? [...deps, "absent"].slice(0, 2) : deps.filter((dep) => dep > owner)));
const specOf = (owner: string, maxDeps = 4) =>
  fc.record({
    lifetime: fc.constantFrom("singleton", "singleton", "scoped", "transient", "transient"),
    kind: fc.constantFrom("class", "class", "class", "class", "factory", "async", "value", "alias"),
    disposable: fc.constantFrom(false, false, true),
    deps: depsOf(owner, maxDeps),
  });
type Draft = Omit<Spec, "label">;

const verbs = (weight: number, ...names: string[]) => ({ weight, arbitrary: fc.constantFrom(...names) });
const step = key.chain((key) =>
  fc.record({
    verb: fc.oneof(
      verbs(30, "resolveAsync", "resolve"),
      verbs(9, "dispose", "register", "decorate"),
      verbs(14, "append", "all", "optional", "set", "start", "construct", "share"),
      verbs(2, "fork", "carry", "unregister", "unregister", "unregister", "clear"),
    ),
    key: fc.constant(key),
    spec: specOf(key, 2),
    container: fc.nat(5),
    /** Two scopes, then the container itself. */
    scope: fc.nat(2),
  }),
);

interface Pair {
  real: Container;
  model: Model;
  scopes: Scope[];
  stores: Store[];
}

const pairOf = (real: Container, model: Model): Pair => ({
  real,
  model,
  scopes: [real.createScope(), real.createScope()],
  stores: [new Store(), new Store(), model.root],
});

async function outcome(work: () => unknown): Promise<unknown> {
  try {
    return await work();
  } catch (error) {
    const { code } = error as { code?: string };
    if (!code) throw error;
    return code;
  }
}

/** Real containers beside their models, with a record of which real instance stands for which of a model's. */
class World {
  pairs = [pairOf(new Container(), new Model())];
  twins = new Map<Instance, Instance>();
  disposed: Instance[] = [];
  everDisposed = new Set<Instance>();
  labels = 0;
  hasAsync = false;

  classOf({ label, disposable }: Spec) {
    const { disposed } = this;
    class Plain implements Instance {
      label = label;
      deps: Instance[];
      constructor(...deps: Instance[]) {
        this.deps = deps;
      }
    }
    class Closable extends Plain {
      [Symbol.dispose]() {
        disposed.push(this);
      }
    }
    return disposable ? Closable : Plain;
  }

  factoryOf(spec: Spec) {
    const Class = this.classOf(spec);
    this.hasAsync ||= spec.kind === "async";
    return (...deps: Instance[]) => (spec.kind === "async" ? Promise.resolve(new Class(...deps)) : new Class(...deps));
  }

  register({ real, model }: Pair, key: string, draft: Draft, multi = false): void {
    const kind = draft.kind === "alias" && (multi || !draft.deps.length) ? "class" : draft.kind;
    const deps = draft.deps.slice(0, kind === "value" ? 0 : kind === "alias" ? 1 : undefined);
    const spec = { ...draft, kind, deps, label: this.labels++ };
    const options = { deps, lifetime: spec.lifetime, multi };
    if (kind === "class") real.register(this.classOf(spec), { ...options, as: key });
    else if (kind === "value") real.registerValue(key, new (this.classOf(spec))(), { multi });
    else if (kind === "alias") real.alias(key, deps[0]!);
    else real.registerFactory(key, this.factoryOf(spec), options);
    if (multi) model.append(key, spec);
    else model.register(key, spec);
  }

  /** Two outcomes are the same error, or instances of the same shape that have always appeared together. */
  same(real: unknown, model: unknown): void {
    if (typeof model !== "object" || typeof real !== "object") return expect(real).toBe(model);
    const [made, expected] = [real as Instance, model as Instance];
    if (this.twins.get(expected) === made) return;
    expect([this.twins.has(expected), this.twins.has(made)]).toEqual([false, false]);
    this.twins.set(expected, made).set(made, expected);
    expect([made.label, made.deps.length]).toEqual([expected.label, expected.deps.length]);
    made.deps.forEach((dep, index) => this.same(dep, expected.deps[index]));
  }

  async dispose(target: Container | Scope, store: Store): Promise<void> {
    await target.dispose();
    const [disposed, expected] = [this.disposed.splice(0), store.owned.splice(0).reverse()];
    store.cache.clear();
    // Async builds run side by side, so only without them is there one right order.
    const labels = (list: Instance[]) => list.map(({ label }) => label).sort(this.hasAsync ? (a, b) => a - b : () => 0);
    expect(labels(disposed)).toEqual(labels(expected));
    const isAlive = ({ deps }: Instance): boolean =>
      deps.every((dep) => !(disposed.includes(dep) && this.everDisposed.has(dep)) && isAlive(dep));
    for (const instance of disposed) {
      expect(this.everDisposed.has(instance), "disposed twice").toBe(false);
      expect(isAlive(instance), "disposed after a dependency").toBe(true);
      this.everDisposed.add(instance);
    }
    for (const instance of expected) if (this.twins.has(instance)) expect(disposed).toContain(this.twins.get(instance));
  }

  /** `has` tells the truth, and `validate` finds a problem exactly when resolving from nothing would fail. */
  async check({ real, model }: Pair): Promise<void> {
    real.graph();
    model.dropFormerSingletons();
    for (const key of KEYS) {
      const { spec, members } = model.entry(key);
      expect(real.has(key)).toBe(!!spec || members.length > 0);
      const call = new Call(true);
      const result = await outcome(() => model.resolve(key, new Store(), call));
      const codes = real.validate([key]).map(({ kind }) => `DI_${kind.toUpperCase()}`);
      if (call.metStaleShare) continue;
      if (typeof result === "string") expect(codes).toContain(result);
      else expect(codes).toEqual([]);
    }
  }

  async take({
    verb,
    key,
    spec: draft,
    container,
    scope,
  }: {
    verb: string;
    key: string;
    spec: Draft;
    container: number;
    scope: number;
  }) {
    const pair = this.pairs[container % this.pairs.length]!;
    const { real, model } = pair;
    const [from, store, call] = [pair.scopes[scope] ?? real, pair.stores[scope]!, new Call()];
    const compare = async (inReal: () => unknown, inModel: () => unknown, isSync = false) => {
      const expected = await outcome(inModel);
      this.same(await outcome(inReal), isSync && call.waited && typeof expected !== "string" ? "DI_ASYNC" : expected);
      // What a failed or synchronous call has begun goes on in the background.
      if (call.waited) await new Promise(setImmediate);
    };
    const inModel = (each = key) => model.resolve(each, store, call);

    switch (verb) {
      case "resolve":
        return compare(() => from.resolve(key), inModel, true);
      case "resolveAsync":
        return compare(() => from.resolveAsync(key), inModel);
      case "optional":
        return compare(
          () => from.resolveAsync(optional(key)),
          () => (model.entry(key).spec || (from !== real && store.cache.has(key)) ? inModel() : undefined),
        );
      case "all":
        return compare(
          async () => ({ label: -1, deps: await from.resolveAsync(all(key)) }),
          () => ({ label: -1, deps: model.entry(key).members.map((member) => inModel(member)) }),
        );
      case "construct": {
        const Class = this.classOf({ ...draft, label: -2 });
        Injectable({ deps: draft.deps, container: new Container() })(Class);
        const deps = () => draft.deps.map((dep) => model.resolve(dep, model.root, call));
        return compare(
          () => real.construct(Class),
          () => ({ label: -2, deps: deps() }),
          true,
        );
      }
      case "start":
        if (real.validate([key]).length) return expect(await outcome(() => real.start([key]))).toBe("DI_WIRING");
        call.waited = true;
        return compare(
          () => real.start([key]),
          () => model.start(key),
        );
      case "set":
        pair.scopes[scope % 2]!.set(key, { label: -3, deps: [] });
        return void pair.stores[scope % 2]!.cache.set(key, { label: -3, deps: [] });
      case "dispose":
        await this.dispose(from, store);
        if (from !== real) pair.scopes[scope] = real.createScope();
        return;
      case "fork":
      case "carry":
      case "share": {
        const [carrySingletons, share] = [verb === "carry" || scope === 0, verb === "share" ? [key] : undefined];
        const forked = await outcome(() => model.fork(carrySingletons, share ?? []));
        const fork = await outcome(() => real.fork({ carrySingletons, share }));
        if (typeof forked === "string") return expect(fork).toBe(forked);
        this.pairs.push(pairOf(fork as Container, forked as Model));
        return this.check(this.pairs.at(-1)!);
      }
      case "register":
      case "append":
        this.register(pair, key, draft, verb === "append");
        break;
      case "decorate": {
        const spec: Spec = { ...draft, kind: draft.kind === "async" ? "async" : "factory", label: this.labels++ };
        real.decorate(key, this.factoryOf(spec), { deps: spec.deps });
        model.decorate(key, spec);
        break;
      }
      case "unregister":
        real.unregister(key);
        model.unregister(key);
        break;
      case "clear":
        real.clear();
        model.clear();
        for (const each of pair.stores) each.cache.clear();
    }
    return this.check(pair);
  }
}

test("any sequence of verbs on a random graph matches the model", async () => {
  const graph = fc.tuple(...KEYS.map((owner) => specOf(owner)));
  const steps = fc.array(step, { minLength: 30, maxLength: 60 });
  const property = fc.asyncProperty(graph, steps, async (specs, steps) => {
    const world = new World();
    specs.forEach((spec, index) => world.register(world.pairs[0]!, KEYS[index]!, spec));
    await world.check(world.pairs[0]!);
    for (const each of steps) await world.take(each);
    for (const { real, scopes, stores } of world.pairs.toReversed()) {
      for (const [index, target] of [...scopes, real].entries()) await world.dispose(target, stores[index]!);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 120 });
});
