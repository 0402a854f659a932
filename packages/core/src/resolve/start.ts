import { WiringError } from "../errors.js";
import { problemsOf } from "../inspect/validate.js";
import { nameOf, type Key } from "../keys/key.js";
import { isExplicit, isSingleton, type Binding } from "../registry/binding.js";
import { waitingPath, type Pending } from "../registry/instance.js";
import type { Registry } from "../registry/registry.js";
import { warn } from "../warnings.js";
import { instanceOf } from "./build.js";
import { extensions, type ScopeState } from "./state.js";

const PATIENCE_SECONDS = 5;

/** Validates what the roots reach, then builds the singletons among it, one after another. */
export async function start(root: ScopeState, roots: readonly Key[] | undefined): Promise<void> {
  if (extensions.inspector) return;
  const { registry } = root;
  const problems = problemsOf(registry, roots);
  if (problems[0]) {
    const lines = problems.map(({ message }) => `\n- ${message}`);
    throw new WiringError(`Cannot start:${lines.join("")}`, problems[0].path, { problems });
  }
  if (roots) return buildSingletons(root, roots);

  warnOfIdleDecorators(registry);
  const copies = copiesOfInjectables(registry);
  const wanted = registry.defaultRoots().filter((key) => !copies.has(key));
  await buildSingletons(root, wanted);
  for (const [key, copy] of copies) {
    // After `start`, `resolve` must work for every registered singleton, and it could not wait for an async class.
    if (!copy.wasAsync || registry.bindingOf(key).singleton) continue;
    const [name, other] = [nameOf(key), nameOf(copy.claim?.key as Key)];
    warn(`${name} is built twice, under its own key and as ${other}. For one instance, use alias(${other}, ${name}).`);
    await buildSingletons(root, [key]);
  }
}

async function buildSingletons(root: ScopeState, roots: readonly Key[]): Promise<void> {
  const { registry } = root;
  const singletons = [...registry.reach(roots)].map((key) => registry.bindingOf(key)).filter(isSingleton);
  // Singletons that may be async go first, so that a constructor which injects one need not be run twice.
  for (const { key } of new Set([...singletons.filter(mayBeAsync), ...singletons])) {
    const instance = instanceOf(root, key, undefined);
    if (instance.promise) await warnIfSlow(root, instance);
  }
}

/**
 * The `@Injectable` singletons that `register(Class, { as })` has registered a second time, each with that second
 * binding. Mostly the second key alone is used, so the class's own key is built only when something needs it.
 */
function copiesOfInjectables({ bindings }: Registry): Map<Key, Binding> {
  const copies = new Map<Key, Binding>();
  for (const binding of bindings.values()) {
    const { provider } = binding;
    if (provider?.kind !== "class" || !isSingleton(binding) || !isExplicit(binding)) continue;
    const own = bindings.get(provider.useClass);
    if (own?.provider && isSingleton(own) && !isExplicit(own) && own.provider.deps === provider.deps) {
      copies.set(own.key, binding);
    }
  }
  return copies;
}

function warnOfIdleDecorators({ bindings }: Registry): void {
  for (const { key, decorators, provider, members, removal } of bindings.values()) {
    if (!decorators || provider || members || removal) continue;
    warn(`decorate(${nameOf(key)}) wraps nothing: no provider has that key.`);
  }
}

function mayBeAsync({ provider, hooks }: Binding): boolean {
  return provider?.kind === "factory" || !!hooks?.init.length;
}

/** Waits for a singleton, and logs what is pending if that takes long. The timer keeps a deadlocked process alive. */
async function warnIfSlow({ registry }: ScopeState, awaited: Pending): Promise<void> {
  const report = (): void => {
    const pending = [...registry.bindings.values()].flatMap(({ singleton }) => (singleton?.promise ? singleton : []));
    const list = pending
      .map((each) =>
        waitingPath(each)
          .map(({ key }) => nameOf(key))
          .join(" -> "),
      )
      .join(", ");
    console.warn(`After ${PATIENCE_SECONDS} seconds, start() is still waiting for ${list}.`);
  };
  let timer: number | undefined;
  try {
    timer = setTimeout(report, PATIENCE_SECONDS * 1000);
  } catch {
    // A Worker has no timers while its modules load.
  }
  await awaited.promise.finally(() => timer && clearTimeout(timer));
}
