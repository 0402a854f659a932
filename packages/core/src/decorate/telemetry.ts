import { useContainer, type Container } from "../container.js";
import { nameOf, type Key } from "../keys/key.js";
import { warnOfTypos, warnOfExtra } from "../options.js";
import { emit, type TelemetryEvent } from "../registry/events.js";
import type { Registry } from "../registry/registry.js";
import { isPromise } from "../resolve/build.js";
import { buildingScope, extensions, running, type Resolution } from "../resolve/state.js";
import { shared } from "../shared.js";
import { methodPlacement, type MethodDecoratorFor } from "./member.js";

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Surrounds a `@Telemetry` call. It must call `run` once and return its result. */
export type TelemetryWrapper = (call: { className: string; methodName: string }, run: () => unknown) => unknown;

const { builders, wrappers } = shared("telemetry", {
  /** The container that built each instance. */
  builders: new WeakMap<object, Registry>(),
  /** What surrounds each container's calls, outermost first. */
  wrappers: new WeakMap<Registry, TelemetryWrapper[]>(),
});

/** The container that is building something now, or else the default one. */
function activeRegistry(): Registry {
  return (buildingScope() ?? useContainer().root).registry;
}

/**
 * Reports each call of a method, with its arguments, timing and outcome, as a `telemetry` event of the container
 * that built the instance. With `logging`, it also writes the name and duration to the console. An async method
 * reports when its promise settles.
 */
export function Telemetry(
  options: { logging?: boolean } = {},
  ...extra: []
): MethodDecoratorFor<(...args: never[]) => unknown> {
  warnOfExtra("@Telemetry", extra, " Write @Telemetry().");
  warnOfTypos("@Telemetry", options, "logging");
  const { logging = false } = options;
  return (target: unknown, context: unknown, descriptor?: PropertyDescriptor): Method | undefined => {
    const placement = methodPlacement("@Telemetry()", target, context, descriptor, true);
    placement.hook((hooks) => {
      const { construct } = hooks;
      hooks.construct = (values) => {
        const instance = construct(values);
        builders.set(instance, activeRegistry());
        return instance;
      };
    });
    // A factory calls `new` itself, so no hook runs for what it returns.
    extensions.factoryMade ??= (instance, registry) => {
      if (Object(instance) === instance) builders.set(instance as object, registry);
    };
    if (!descriptor) return timed(target as Method, String(placement.member), logging);
    descriptor.value = timed(descriptor.value as Method, String(placement.member), logging);
    return undefined;
  };
}

function timed(method: Method, methodName: string, logging: boolean): Method {
  function wrapper(this: unknown, ...args: unknown[]): unknown {
    const registry = builders.get(this as object) ?? activeRegistry();
    const around = wrappers.get(registry);
    if (!logging && !registry.listeners.telemetry?.size && !around?.length) return method.apply(this, args);
    const call = { className: nameOf((typeof this === "function" ? this : this?.constructor) as Key), methodName };
    const startTime = Date.now();
    const finish = (outcome: Pick<TelemetryEvent, "result" | "error">): void => {
      const endTime = Date.now();
      const verb = "error" in outcome ? "failed after" : "took";
      if (logging) console.log(`[Telemetry] ${call.className}.${methodName} ${verb} ${endTime - startTime} ms`);
      emit(registry.listeners, "telemetry", { ...call, args, startTime, endTime, ...outcome });
    };
    const succeed = (result: unknown): unknown => {
      finish({ result });
      return result;
    };
    const fail = (error: unknown): never => {
      finish({ error });
      throw error;
    };
    let result: unknown;
    try {
      result = surround(around ?? [], call, () => method.apply(this, args))();
    } catch (error) {
      fail(error);
    }
    return isPromise(result) ? result.then(succeed, fail) : succeed(result);
  }
  // Adapters tell from a method's arity whether it takes the host's own response.
  return Object.defineProperties(wrapper, { name: { value: method.name }, length: { value: method.length } });
}

function surround(
  around: TelemetryWrapper[],
  call: Parameters<TelemetryWrapper>[0],
  run: () => unknown,
): () => unknown {
  return around.reduceRight<() => unknown>((inner, wrapper) => () => wrapper(call, inner), run);
}

/** Has `wrapper` surround every `@Telemetry` call on the container's instances. Returns a function that undoes it. */
export function wrapTelemetry(container: Container, wrapper: TelemetryWrapper): () => void {
  const { registry } = container.root;
  const others = (): TelemetryWrapper[] => (wrappers.get(registry) ?? []).filter((other) => other !== wrapper);
  wrappers.set(registry, [...others(), wrapper]);
  return () => void wrappers.set(registry, others());
}

/** Calls a method with each `telemetry` event, from when the container builds the instance until it disposes it. */
export function TelemetryListener(...none: []): MethodDecoratorFor<(event: TelemetryEvent) => unknown> {
  warnOfExtra("@TelemetryListener", none, " Write @TelemetryListener().");
  return (target: unknown, context: unknown, descriptor?: PropertyDescriptor): void => {
    const placement = methodPlacement("@TelemetryListener()", target, context, descriptor);
    const subscribe = (instance: unknown): void => {
      const { scope, binding } = running.resolution as Resolution;
      const listeners = (scope.registry.listeners.telemetry ??= new Set());
      const listener = (event: TelemetryEvent): unknown => placement.call(instance, event);
      listeners.add(listener);
      (scope.disposers ??= []).push({ key: binding.key, release: () => listeners.delete(listener), silent: true });
    };
    // After any `@Init()` method, so that an instance which fails there never hears an event.
    placement.hook((hooks) => hooks.init.push(subscribe), 1);
  };
}
