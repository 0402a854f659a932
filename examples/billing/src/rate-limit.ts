import { Injectable } from "@di-http/core";
import { contextOf, ResponseStatusError, type HttpRequest, type Next, type ResponseEntity } from "@di-http/http";
import { RateLimiterMemory, type RateLimiterRes } from "rate-limiter-flexible";
import { Env } from "./env.js";

/** Gives each API key and each user a quota, and counts strangers by address. Each process counts for itself. */
@Injectable([Env])
export class RateLimit {
  readonly #limiter: RateLimiterMemory;

  constructor(env: Env) {
    this.#limiter = new RateLimiterMemory({ points: env.REQUESTS_PER_MINUTE, duration: 60 });
  }

  async handle(request: HttpRequest, next: Next): Promise<ResponseEntity> {
    const { remainingPoints } = await this.#limiter
      .consume(request.principal?.id ?? `address ${contextOf(request).ip}`)
      .catch(refuse);
    return (await next()).setHeader("RateLimit-Remaining", remainingPoints);
  }
}

function refuse({ msBeforeNext }: RateLimiterRes): never {
  const headers = { "Retry-After": Math.ceil(msBeforeNext / 1000) };
  throw new ResponseStatusError(429, "Too many requests.", { headers });
}
