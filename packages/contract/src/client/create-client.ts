import type { Contract, Endpoint } from "../contract.js";
import { DI_HTTP, type Dialect } from "./dialect.js";
import type { Serializer } from "./json.js";
import { fillPath } from "./path.js";
import type { Call } from "./request.js";
import type { Client, ClientResult } from "./types.js";

type HeadersGiven = ConstructorParameters<typeof Headers>[0];

export interface ClientOptions {
  /** Where the app is. It may have a path, and in a browser it may be relative. */
  baseUrl: string | URL;
  /** In place of the global one. `testFetch(app)` fits. */
  fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
  /** Sent with every call. A function is asked each time. */
  headers?: HeadersGiven | (() => HeadersGiven | Promise<HeadersGiven>);
  /** The app's `serializer`, if it has one. */
  serializer?: Serializer;
}

interface Contracts {
  readonly [name: string]: Contract | Contracts;
}

/** A misspelt name would be ignored in silence. */
function requireOnly(given: object, known: RegExp): void {
  for (const name in given) if (!known.test(name)) throw new TypeError(`The client takes no "${name}".`);
}

async function send(api: Contract, endpoint: Endpoint, call: Call, options: ClientOptions): Promise<ClientResult> {
  requireOnly(call, /^(params|query|headers|body|signal)$/);
  const { prefix, dialect = DI_HTTP } = api as Contract & { dialect?: Dialect };
  const { baseUrl, headers: common, serializer } = options;
  const headers = new Headers(typeof common === "function" ? await common() : common);
  const { query, body, segments } = dialect.write(endpoint, call, headers, serializer);
  // To some servers `/shelves/` is not `/shelves`. A path of `/` alone stands for the prefix.
  const slash = /[^/]\/$/.test(endpoint.path ?? prefix) ? "/" : "";
  const path = fillPath(`/${prefix}/${endpoint.path ?? ""}`, call.params ?? {}, segments) + slash || "/";
  const url = `${baseUrl}`.replace(/\/$/, "") + path + (query && `?${query}`);
  // `fetch` sends a stream only if `duplex` is set.
  const init = { method: endpoint.method.toUpperCase(), headers, body, signal: call.signal, duplex: "half" };
  return dialect.read(await dialect.send(url, init as RequestInit, options.fetch, endpoint), endpoint, serializer);
}

function mapValues<From>(record: Readonly<Record<string, From>>, map: (value: From) => unknown): unknown {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]));
}

/**
 * A function for each endpoint of a contract. An answer that is no success resolves with an `error`; only a network
 * failure, an abort or an argument that cannot be sent rejects.
 *
 * @example
 * const api = createClient(TodoApi, { baseUrl: "https://example.com" });
 * const { data, error } = await api.read({ params: { id: 7 } });
 */
export function createClient<Api extends Contract | Contracts>(api: Api, options: ClientOptions): Client<Api> {
  if (options?.baseUrl === undefined || /[?#]/.test(`${options.baseUrl}`))
    throw new TypeError("createClient needs a baseUrl, with no ? or #.");
  requireOnly(options, /^(baseUrl|fetch|headers|serializer)$/);
  const { prefix, endpoints } = api as Contract;
  const client =
    typeof prefix === "string"
      ? mapValues(
          endpoints,
          (endpoint) =>
            (call: Call = {}) =>
              send(api as Contract, endpoint, call, options),
        )
      : mapValues(api as Contracts, (inner) => createClient(inner, options));
  return client as Client<Api>;
}
