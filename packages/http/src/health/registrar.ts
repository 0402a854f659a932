import { Container, Injectable } from "@di-http/core";
import type { HttpRequest } from "../request/http-request.js";

/** Down if it gives `false`, throws, or outlasts the timeout. */
export type HealthCheck = (request: HttpRequest) => unknown;

/** Where services add their own readiness checks. */
// In a container of its own, so that importing this package registers nothing in the default one.
@Injectable({ container: new Container() })
export class HealthRegistrar {
  readonly #checks: HealthCheck[] = [];

  add(check: HealthCheck): void {
    this.#checks.push(check);
  }

  /** The checks added so far. */
  get checks(): readonly HealthCheck[] {
    return this.#checks;
  }
}
