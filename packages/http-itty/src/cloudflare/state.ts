import { token, type Token } from "@di-http/core";
import { sharedToken } from "@di-http/core/internal";

declare global {
  // `wrangler types` fills this in.
  interface DurableObjectState {}
}

/** The most used parts of an object's state, for a project without Cloudflare's types. */
interface BasicState {
  readonly id: { readonly name?: string; toString(): string };
  readonly storage: {
    get<T = unknown>(key: string): Promise<T | undefined>;
    put(key: string, value: unknown): Promise<void>;
    delete(key: string): Promise<boolean>;
    deleteAll(): Promise<void>;
    list<T = unknown>(options?: { prefix?: string; limit?: number; reverse?: boolean }): Promise<Map<string, T>>;
    getAlarm(): Promise<number | null>;
    setAlarm(time: number | Date): Promise<void>;
    deleteAlarm(): Promise<void>;
    readonly sql: {
      exec<Row = Record<string, unknown>>(
        query: string,
        ...values: unknown[]
      ): Iterable<Row> & { toArray(): Row[]; one(): Row };
    };
  };
  waitUntil(work: Promise<unknown>): void;
  blockConcurrencyWhile<T>(work: () => Promise<T>): Promise<T>;
  abort(reason?: string): void;
}

/** A Durable Object's `ctx`: Cloudflare's `DurableObjectState`, where `wrangler types` has declared it. */
export type DurableState = DurableObjectState extends { storage: unknown } ? DurableObjectState : BasicState;

/** The state of the Durable Object that the app belongs to: its id, storage and alarm. Singletons may depend on it. */
export const DURABLE_STATE: Token<DurableState> = sharedToken("DURABLE_STATE", () =>
  token<DurableState>("DURABLE_STATE"),
);
