import { useContainer, type Container } from "../container.js";
import { addStep } from "../decorate/hooks.js";
import { methodSite, type MethodDecoratorFor } from "../decorate/member.js";
import { nameOf, type Key } from "../define/key.js";
import type { Wiring } from "../define/wiring.js";
import type { Frame } from "../resolve/build.js";
import { isPromise } from "../resolve/promise.js";
import { shared } from "../shared.js";
import { emit, type TelemetryEvent } from "./events.js";

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Surrounds a `@Telemetry` call. It must call `run` once and return its result. */
export type TelemetryWrapper = (call: { className: string; methodName: string }, run: () => unknown) => unknown;

/**
 * Reports each call of a method, with its arguments, timing and outcome, as a `telemetry` event of the container
 * that built the instance. With `logging`, it also writes the name and duration to the console.
 */
export function Telemetry({ logging = false }: { logging?: boolean } = {}): MethodDecoratorFor<
  (...args: never[]) => unknown
> {
  return (target: unknown, context: unknown, descriptor?: PropertyDescriptor): Method | undefined => {
    const site = methodSite("@Telemetry()", target, context, descriptor, true);
    const builders = (shared.builders ??= new WeakMap());
    site.hook((recipe) => {
      const { make } = recipe;
      recipe.make = (values, frame) => {
        const instance = make(values, frame) as object;
        builders.set(instance, frame.store.wiring);
        return instance;
      };
    });
    // A factory calls `new` itself, so no hook runs for what it returns.
    shared.built ??= ({ value, store, path }) => {
      if (path.at(-1)!.kind === "factory" && Object(value) === value) builders.set(value as object, store.wiring);
    };
    if (!descriptor) return timed(target as Method, String(site.member), logging);
    descriptor.value = timed(descriptor.value as Method, String(site.member), logging);
    return undefined;
  };
}

function timed(method: Method, methodName: string, logging: boolean): Method {
  function wrapper(this: unknown, ...args: unknown[]): unknown {
    const wiring = shared.builders!.get(this as object) ?? (shared.frame?.store ?? useContainer().store).wiring;
    if (!logging && !wiring.listeners.telemetry?.size && !wiring.wrappers?.length) return method.apply(this, args);
    const call = { className: nameOf((typeof this === "function" ? this : this?.constructor) as Key), methodName };
    const startTime = Date.now();
    const finish = (outcome: Pick<TelemetryEvent, "result" | "error">): void => {
      const endTime = Date.now();
      const verb = "error" in outcome ? "failed after" : "took";
      if (logging) console.log(`[Telemetry] ${call.className}.${methodName} ${verb} ${endTime - startTime} ms`);
      emit(wiring, "telemetry", { ...call, args, startTime, endTime, ...outcome });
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
      result = surround(wiring, call, () => method.apply(this, args))();
    } catch (error) {
      fail(error);
    }
    return isPromise(result) ? result.then(succeed, fail) : succeed(result);
  }
  // Adapters tell from a method's arity whether it takes the host's own response.
  return Object.defineProperties(wrapper, { name: { value: method.name }, length: { value: method.length } });
}

function surround(wiring: Wiring, call: Parameters<TelemetryWrapper>[0], run: () => unknown): () => unknown {
  return (wiring.wrappers ?? []).reduceRight<() => unknown>((inner, wrapper) => () => wrapper(call, inner), run);
}

/** Has `wrapper` surround every `@Telemetry` call on the container's instances. Returns a function that undoes it. */
export function wrapTelemetry(container: Container, wrapper: TelemetryWrapper): () => void {
  const { wiring } = container.store;
  wiring.wrappers = [...(wiring.wrappers ?? []), wrapper];
  return () => {
    wiring.wrappers = wiring.wrappers!.filter((other) => other !== wrapper);
  };
}

/** Calls a method with each `telemetry` event, from when the container builds the instance until it disposes it. */
export function TelemetryListener(): MethodDecoratorFor<(event: TelemetryEvent) => unknown> {
  return (target: unknown, context: unknown, descriptor?: PropertyDescriptor): void => {
    const site = methodSite("@TelemetryListener()", target, context, descriptor);
    const subscribe = ({ value, store, path }: Frame): void => {
      const listeners = (store.wiring.listeners.telemetry ??= new Set());
      const listener = (event: TelemetryEvent): unknown => site.call(value, event);
      listeners.add(listener);
      (store.owned ??= []).push({ key: path.at(-1)!.key, release: () => listeners.delete(listener), silent: true });
    };
    // After any `@Init()` method, so that an instance which fails there never hears an event.
    site.hook((recipe) => addStep(recipe, subscribe), 1);
  };
}
