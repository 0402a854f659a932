// What `@di-http/testing` needs of a container. Each function adapts one registry, so that no other pays for it.
import { Container, useContainer } from "./container.js";
import type { Class, Key } from "./keys/key.js";
import { classProvider, valueProvider } from "./providers/provider.js";
import { BY_DECORATOR, type Edit } from "./registry/edit.js";
import { enforcePrecedence } from "./registry/precedence.js";

/**
 * From here on, a key that is registered or unregistered by hand on this container also loses the decorators that came
 * before or from elsewhere. So a fake is exactly what its dependants get.
 */
export function giveLastWord(container: Container): void {
  const { registry } = container.root;
  enforcePrecedence(registry);
  const precedence = registry.precedence!;
  const admits = precedence.admits.bind(precedence);
  const ownDecorators = new Set<Edit>();
  const replaced = new Set<Key>();

  precedence.admits = (edit) => {
    const isOwn = edit.source === registry.hand;
    if (edit.verb === "decorate") {
      if (isOwn) ownDecorators.add(edit);
      else if (replaced.has(edit.key)) return false;
    } else if (isOwn && edit.verb !== "append") {
      replaced.add(edit.key);
      const binding = registry.bindings.get(edit.key);
      if (binding) binding.decorators = binding.decorators?.filter((decorator) => ownDecorators.has(decorator));
    }
    return admits(edit);
  };
}

/** A class, alone in a container. */
export interface Isolated {
  readonly container: Container;
  /** Whether the class lists a key, or has asked for it. */
  dependsOn(key: Key): boolean;
}

/** Puts a class in a container where every other key has the value that `standInFor` gives, and `all` a list of that one. */
export function isolate(target: Class, standInFor: (key: Key) => unknown): Isolated {
  const container = new Container();
  const { registry } = container.root;
  const registered = useContainer().root.registry.bindings.get(target)?.claim?.provider;
  const deps = registered?.kind === "class" && registered.useClass === target ? registered.deps : undefined;
  registry.register(target, classProvider(target, target, { deps, lifetime: "singleton" }));

  const usualBindingOf = registry.bindingOf.bind(registry);
  const bindingOf: typeof usualBindingOf = (key) => {
    // A key that an import cycle has left undefined is still to be reported.
    if (key != null && !registry.bindings.has(key)) {
      const provider = valueProvider(key, standInFor(key));
      for (const multi of [false, true]) registry.register(key, provider, multi, BY_DECORATOR);
    }
    return usualBindingOf(key);
  };
  Object.assign(registry, { bindingOf, isIsolated: true });
  return { container, dependsOn: (key) => registry.bindings.has(key) || registry.reach([target], true).has(key) };
}
