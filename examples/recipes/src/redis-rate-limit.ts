import { Injectable, token } from "@di-http/core";
import { contextOf, defineModule, LOGGER, ResponseStatusError } from "@di-http/http";
import type { HttpRequest, Module, Next, ResponseEntity } from "@di-http/http";
import { Redis } from "ioredis";
import { RateLimiterMemory, RateLimiterRedis, RateLimiterRes } from "rate-limiter-flexible";

const CONNECTION = token<Redis>("The rate limit's connection");
const LIMITER = token<RateLimiterRedis>("LIMITER");

/** Middleware that counts requests by user, or else by address. Under `@Use` it runs after authentication, and so sees users. */
@Injectable([LIMITER])
export class RateLimit {
  constructor(private readonly limiter: RateLimiterRedis) {}

  async handle(request: HttpRequest, next: Next): Promise<ResponseEntity> {
    const caller = request.principal?.id ? `user ${request.principal.id}` : `address ${contextOf(request).ip}`;
    const { remainingPoints } = await this.limiter.consume(caller).catch((reason: unknown) => {
      if (!(reason instanceof RateLimiterRes)) throw reason;
      const headers = { "Retry-After": Math.ceil(reason.msBeforeNext / 1000) };
      throw new ResponseStatusError(429, "Too many requests.", { headers });
    });
    return (await next()).setHeader("RateLimit-Remaining", remainingPoints);
  }
}

/** Gives `RateLimit` a quota of `points` requests every `duration` seconds, which all processes share through Redis. */
export function redisRateLimit(url: string, quota: { points: number; duration: number }): Module {
  return defineModule({
    name: "rate limit",
    providers(container) {
      container.registerFactory(
        CONNECTION,
        async (logger) => {
          // No request may wait long for a Redis that is down, or that has stopped answering.
          const redis = new Redis(url, { lazyConnect: true, enableOfflineQueue: false, commandTimeout: 500 });
          redis.on("error", (error) => logger.error(error, "The rate limit's connection to Redis failed"));
          // A failure has been logged, and the client keeps trying.
          await redis.connect().catch(() => {});
          return redis;
        },
        { deps: [LOGGER], dispose: (redis) => redis.disconnect() },
      );
      container.registerFactory(
        LIMITER,
        // While Redis is away, each process counts for itself.
        (storeClient) =>
          new RateLimiterRedis({ ...quota, storeClient, insuranceLimiter: new RateLimiterMemory(quota) }),
        { deps: [CONNECTION] },
      );
    },
  });
}
