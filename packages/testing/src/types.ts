import type { Container } from "@di-http/core";
import type { Client, ClientOptions, Contract, HttpRequest, Principal, TestJobs } from "./peers.js";

/** `object` as well, since an interface of the app's own has no index signature. */
type Caller = Principal | object;

/** Options of `testApp`. */
export interface TestAppOptions {
  /** Registers fakes. It has the last word, and a key that it replaces loses the app's decorators. It may be async. */
  override?: ((container: Container) => unknown) | undefined;
  /** Stands in for the app's `auth`: who is calling, `null` for nobody, or a function that says so for each request. */
  principal?: Caller | null | ((request: HttpRequest) => unknown) | undefined;
  /** The host's variables and bindings, in place of `process.env`: what `config()`, `HOST_ENV` and `WORKER_ENV` see. */
  env?: object | undefined;
}

/** What `fetch` and `client` take beyond their usual options. */
export interface CallerOption {
  /** Who is calling, in place of the `principal` of `testApp`. `null` is nobody. */
  principal?: Caller | null | undefined;
}

interface Contracts {
  readonly [name: string]: Contract | Contracts;
}

/** What `testApp` gives. Its functions may be destructured. */
export interface TestApp extends AsyncDisposable {
  /** Calls the app. It takes a bare path as well as a URL, and follows no redirect. */
  readonly fetch: (input: string | URL | Request, init?: RequestInit & CallerOption) => Promise<Response>;
  /** A contract's client that calls the app, with the app's prefix and serializer. */
  readonly client: <Api extends Contract | Contracts>(
    contract: Api,
    options?: Partial<Omit<ClientOptions, "fetch">> & CallerOption,
  ) => Client<Api>;
  /** The copy's own container. */
  readonly container: Container;
  /** As `testJobs` gives. Jobs are kept in memory, and run only when told to. */
  readonly jobs: TestJobs;
  /** Waits for `waitUntil` work, and runs the jobs that follow. Rejects if such work failed, or a job was given up. */
  readonly settled: () => Promise<void>;
  /** Disposes the copy, where `await using` does not fit. */
  readonly dispose: () => Promise<void>;
}
