// When a transaction ends, its connection goes back to the pool, where a late statement would commit by itself or land
// in another run's transaction. So the app is never given the library's object, only a proxy that can be shut off.
import { ignore, isPending } from "../maybe-promise.js";

type Method = (...args: unknown[]) => unknown;

/** What a lease tells its transaction. */
export interface LeaseListener {
  /** An asynchronous call, which is most likely a statement, has succeeded. */
  onSuccess(): void;
  onFailure(error: unknown): void;
  /** A savepoint begins. The function that this gives is called if the library rolls back to it. */
  onSavepoint(): () => void;
}

/** The libraries' names for the method that runs a callback inside a savepoint. */
const SAVEPOINT_METHODS = new Set<unknown>(["transaction", "$transaction", "savepoint"]);
const PROMISE_METHODS = new Set<unknown>(["then", "catch", "finally"]);
/** An ORM's entity may be in the answer, which is written after the commit. */
const FORMATTING_METHODS = new Set<unknown>(["toJSON", "toString", "valueOf", Symbol.toPrimitive]);
const DATA_CLASSES = [Array, Date, Map, Set, RegExp, Error, ArrayBuffer];

const isObject = (value: unknown): value is object => Object(value) === value;

function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return !prototype || prototype === Object.prototype;
}

const isData = (value: object): boolean =>
  ArrayBuffer.isView(value) || DATA_CLASSES.some((Class) => value instanceof Class);

/** Whether a call's result, such as a query builder, could reach the connection. Rows must outlive the transaction. */
function isBuilder(value: unknown): value is object {
  if (!isObject(value) || isData(value)) return false;
  return !isPlain(value) || Object.values(value).some((member) => typeof member === "function");
}

/** Lends a library's transaction object, and each builder that comes from it, until `end` is called. */
export class Lease {
  readonly #listener: LeaseListener;
  readonly #proxies = new WeakMap<object, object>();
  readonly #originals = new WeakMap<object, object>();
  readonly #calls = new Set<Promise<void>>();
  #refusal: (() => Error) | undefined;

  constructor(listener: LeaseListener) {
    this.#listener = listener;
  }

  lend<T>(original: T): T {
    if (!isObject(original) || this.#originals.has(original)) return original;
    const proxy = this.#proxies.get(original) ?? new Proxy(original, this.#traps);
    this.#proxies.set(original, proxy);
    this.#originals.set(proxy, original);
    return proxy as T;
  }

  /** From here on, each call throws what `refusal` gives. */
  end(refusal: () => Error): void {
    this.#refusal = refusal;
  }

  /** Waits for the calls that the app has begun and not waited for. */
  async settled(): Promise<void> {
    await Promise.all(this.#calls);
  }

  readonly #traps: ProxyHandler<object> = {
    // Getters and methods get the original as `this`, since a proxy has no private fields.
    get: (original, name) => {
      const member: unknown = Reflect.get(original, name);
      if (!isObject(member) || isData(member) || name === "constructor") return member;
      const own = Reflect.getOwnPropertyDescriptor(original, name);
      // A proxy is not allowed to stand in for a frozen property.
      if (own?.configurable === false && own.writable === false) return member;
      if (typeof member !== "function") return this.lend(member);
      if (FORMATTING_METHODS.has(name)) return member.bind(original) as Method;
      if (SAVEPOINT_METHODS.has(name)) return (...args: unknown[]) => this.#savepoint(member as Method, original, args);
      if (!PROMISE_METHODS.has(name) || !isPending(original)) return this.lend(member);
      // A builder runs when it is awaited. Its own `catch` would hide a failure from the listener.
      return (...args: unknown[]) => (this.#start(original)[name as "then"] as Method)(...args);
    },
    set: (original, name, value) => Reflect.set(original, name, value),
    apply: (method, self, args) => this.#lendResult(this.#call(method as Method, self, args)),
  };

  #call(method: Method, self: unknown, args: unknown[]): unknown {
    if (this.#refusal) throw this.#refusal();
    const originalOf = (value: unknown): unknown => this.#originals.get(value as object) ?? value;
    return Reflect.apply(method, originalOf(self), args.map(originalOf));
  }

  #lendResult(result: unknown): unknown {
    // A subclass of Promise may be a query that has yet to be sent, as in postgres.js.
    if (result instanceof Promise && result.constructor === Promise) return this.#watch(result);
    return isBuilder(result) ? this.lend(result) : result;
  }

  #start(builder: PromiseLike<unknown>): Promise<unknown> {
    if (this.#refusal) return Promise.reject(this.#refusal());
    return this.#watch(new Promise((resolve, reject) => builder.then(resolve, reject)));
  }

  #watch(call: Promise<unknown>): Promise<unknown> {
    const watched: Promise<void> = call
      .then(
        () => this.#listener.onSuccess(),
        (error: unknown) => this.#listener.onFailure(error),
      )
      .then(() => void this.#calls.delete(watched));
    this.#calls.add(watched);
    // A promise of the app's own, so that a failure which the app ignores is still an unhandled rejection.
    return call.finally(ignore);
  }

  #savepoint(method: Method, self: object, args: unknown[]): unknown {
    const at = args.findIndex((argument) => typeof argument === "function");
    if (at < 0) return this.#lendResult(this.#call(method, self, args));
    return new Promise((resolve, reject) => {
      const callback = async (inner: unknown): Promise<unknown> => {
        const outcome = (async () => (args[at] as Method)(this.lend(inner)))();
        await outcome.catch(ignore);
        if (!this.#refusal) return outcome;
        reject(this.#refusal());
        // The library is left waiting, or it would end the savepoint on a connection that another run may have by now.
        return new Promise(ignore);
      };
      const onRollback = this.#listener.onSavepoint();
      Promise.resolve(this.#call(method, self, args.with(at, callback))).then(resolve, (error: unknown) => {
        onRollback();
        reject(error);
      });
    });
  }
}
