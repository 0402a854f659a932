import type { Endpoint } from "../contract.js";
import type { Serializer } from "./json.js";
import { post, type Fetch } from "./redirects.js";
import { writeCall, type Call, type Written } from "./request.js";
import { resultOf } from "./response.js";
import type { ClientResult } from "./types.js";

/** How a client speaks to one kind of server. A contract carries its dialect, so a bundle holds only those in use. */
export interface Dialect {
  write(endpoint: Endpoint, call: Call, headers: Headers, serializer?: Serializer): Written;
  /** `given` is the client's `fetch` option. */
  send(url: string, init: RequestInit, given: Fetch | undefined, endpoint: Endpoint): ReturnType<Fetch>;
  read(response: Response, endpoint: Endpoint, serializer?: Serializer): Promise<ClientResult>;
}

/** That of a di-http server, which gets every value back as the caller passed it. */
export const DI_HTTP: Dialect = {
  write: writeCall,
  send(url, init, given) {
    // A browser hides a redirect's status, and a given `fetch` has rules of its own. A handler may answer with a 302.
    const isGuarded = init.method === "POST" && !given && !(globalThis as { location?: unknown }).location;
    return isGuarded ? post(url, init, fetch, [302, 303, 307, 308]) : (given ?? fetch)(url, init);
  },
  read: resultOf,
};
