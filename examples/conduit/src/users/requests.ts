import type { HttpRequest } from "@di-http/http";
import type { User } from "./users.js";

/** A request to a route that needs a token. Its principal is the user that the token names. */
export type SignedIn<Parts = {}> = HttpRequest<Parts & { principal: User }>;

/** A request to a `@Public()` route, where a token is optional. */
export type Anyone<Parts = {}> = HttpRequest<Parts & { principal: User | undefined }>;
