import { Container, token } from "@di-http/core";
import { contextOf, LOGGER } from "@di-http/http";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { eventually } from "../support/wire.js";

/** Something that a request holds, such as a transaction. */
export interface Lease {
  disposals: number;
}

export const LEASE = token<Lease>("LEASE");

/** A container that records what its scopes held and what was logged. */
export class Books {
  readonly leases: Lease[] = [];
  readonly logged: unknown[] = [];
  readonly container = new Container()
    .registerValue(LOGGER, { info() {}, error: (error: unknown) => this.logged.push(error) })
    .registerFactory(LEASE, () => this.leases[this.leases.push({ disposals: 0 }) - 1]!, {
      lifetime: "scoped",
      dispose: (lease) => lease.disposals++,
    });

  lease(request: object): Lease {
    return contextOf(request).scope.resolve(LEASE);
  }

  /** Middleware that gives every request a lease, whether or not it reaches its handler. */
  readonly leasing = (request: object, next: () => unknown) => (this.lease(request), next());

  /** Asserts that there were this many scopes, and that each was disposed exactly once. */
  async balance(scopes: number): Promise<void> {
    await eventually(() => expect(this.leases.filter(({ disposals }) => disposals)).toHaveLength(scopes));
    // A second disposal would follow on the heels of the first.
    await sleep(5);
    expect(this.leases.map(({ disposals }) => disposals)).toEqual(Array(scopes).fill(1));
  }
}
