import type { Class } from "@di-http/core";
import type { HttpRequest } from "../request/http-request.js";
import type { MaybePromise } from "../maybe-promise.js";

type Decide<Request> = (request: Request) => MaybePromise<boolean | null | undefined>;

/** Decides whether a validated request may reach its handler. Only `true` admits. */
export type Policy<Request = HttpRequest> = Decide<Request> | Class<{ authorize: Decide<Request> }>;
