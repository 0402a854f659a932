import { contextOf, type Authenticator, type HttpRequest } from "@di-http/http";
import type { Application } from "@di-http/http/internal";
import type { TestAppOptions } from "./types.js";

function checkPrincipal(principal: unknown): void {
  if (principal !== undefined && typeof principal !== "object")
    throw new TypeError(
      `A principal is an object, such as { id: "7" }, or null for nobody, not a ${typeof principal}.`,
    );
}

/** Says who makes each request to an app, ahead of the app's own `auth` or in its place. */
export class Callers {
  /** By the host's own request. */
  readonly #named = new WeakMap<object, object | null>();
  readonly #hasAuth: boolean;

  /** Make it before the app starts, which is when routes take their authenticators. */
  constructor({ settings }: Application, usual: TestAppOptions["principal"]) {
    if (typeof usual !== "function") checkPrincipal(usual);
    const { auth = [] } = settings;
    this.#hasAuth = !!(settings.auth ?? usual);
    if (!this.#hasAuth) return;

    const authenticate = (request: HttpRequest): unknown => {
      const named = this.#named.get((contextOf(request).native as { request: object }).request);
      if (named !== undefined) return named;
      return typeof usual === "function" ? (usual as (request: HttpRequest) => unknown)(request) : usual;
    };
    // A 401 names the app's own schemes. The app's `options` keep its own `auth` too, for the OpenAPI document.
    const challenges = [...new Set(auth.map(({ challenge = "Bearer" }) => challenge))];
    const challenge = usual === undefined ? challenges[0] : challenges.join(", ");
    const standIn = { authenticate, challenge } as Authenticator;
    Object.assign(settings, { auth: usual === undefined ? [standIn, ...auth] : [standIn] });
  }

  /** Gives the function that marks a host's request as coming from `principal`. */
  marker(principal: object | null | undefined): (request: object) => void {
    checkPrincipal(principal);
    if (principal && !this.#hasAuth)
      throw new TypeError("The app has no auth, so a call has no principal unless testApp is given one too.");
    return (request) => {
      if (principal !== undefined) this.#named.set(request, principal);
    };
  }
}
