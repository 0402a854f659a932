import type { Key } from "../define/key.js";
import type { Wiring } from "../define/wiring.js";
import { isPromise } from "../resolve/promise.js";

/** One finished call of a `@Telemetry` method. Times are in milliseconds since the epoch. */
export interface TelemetryEvent {
  className: string;
  methodName: string;
  args: unknown[];
  startTime: number;
  endTime: number;
  result?: unknown;
  error?: unknown;
}

/** What each of a container's events carries. */
export interface ContainerEvents {
  registered: { key: Key; singleton: boolean; kind: "class" | "factory" | "value" };
  resolved: { key: Key; instance: unknown; singleton: boolean; fromCache: boolean };
  constructed: { key: Key; instance: unknown; overrides: Record<number, unknown> };
  cleared: { count: number };
  disposed: { key: Key };
  telemetry: TelemetryEvent;
}

export type Listener<Name extends keyof ContainerEvents> = (event: ContainerEvents[Name]) => unknown;

/** Each list is replaced, never changed, so a listener may subscribe or leave while it is being called. */
export type Listeners = { [Name in keyof ContainerEvents]?: Listener<never>[] };

export function emit<Name extends keyof ContainerEvents>(
  wiring: Wiring,
  name: Name,
  event: ContainerEvents[Name],
): void {
  const complain = (error: unknown): void => console.error(`A ${name} listener failed:`, error);
  for (const listener of wiring.listeners[name] ?? []) {
    try {
      const result = listener(event as never);
      if (isPromise(result)) result.catch(complain);
    } catch (error) {
      complain(error);
    }
  }
}

export function subscribe<Name extends keyof ContainerEvents>(
  wiring: Wiring,
  name: Name,
  listener: Listener<Name>,
): void {
  wiring.listeners[name] = [...new Set(wiring.listeners[name]).add(listener)];
}

export function unsubscribe<Name extends keyof ContainerEvents>(
  wiring: Wiring,
  name: Name,
  listener: Listener<Name>,
): void {
  wiring.listeners[name] = wiring.listeners[name]?.filter((other) => other !== listener);
}
