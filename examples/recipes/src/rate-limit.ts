import { DynamoDB } from "@aws-sdk/client-dynamodb";
import { Injectable, token, type Container } from "@di-http/core";
import { contextOf, ResponseStatusError, type HttpRequest, type Next, type ResponseEntity } from "@di-http/http";
import { RateLimiterDynamo, RateLimiterMemory, RateLimiterRes, type RateLimiterAbstract } from "rate-limiter-flexible";

const LIMITER = token<RateLimiterAbstract>("LIMITER");

/** Middleware that counts requests by user, or else by address. Under `@Use` it runs after authentication, and so sees users. */
@Injectable([LIMITER])
export class RateLimit {
  constructor(private readonly limiter: RateLimiterAbstract) {}

  async handle(request: HttpRequest, next: Next): Promise<ResponseEntity> {
    const caller = request.principal?.id ? `user ${request.principal.id}` : `address ${contextOf(request).ip}`;
    const { remainingPoints } = await this.limiter.consume(caller).catch(refuse);
    return (await next()).setHeader("RateLimit-Remaining", remainingPoints);
  }
}

/** The limiter rejects with a result when the quota is spent, and with an error when its store fails. */
function refuse(reason: unknown): never {
  if (!(reason instanceof RateLimiterRes)) throw reason;
  const headers = { "Retry-After": Math.ceil(reason.msBeforeNext / 1000) };
  throw new ResponseStatusError(429, "Too many requests.", { headers });
}

/**
 * Allows `points` requests every `duration` seconds. Where `RATE_LIMIT_TABLE` is set, all instances share one count in
 * that table: string partition key `key`, time to live on `expire`. Otherwise each process counts for itself.
 */
export function provideRateLimit(
  container: Container,
  quota: { points: number; duration: number },
  { RATE_LIMIT_TABLE } = process.env,
): Container {
  if (!RATE_LIMIT_TABLE) return container.registerFactory(LIMITER, () => new RateLimiterMemory(quota));
  const options = { ...quota, tableName: RATE_LIMIT_TABLE, tableCreated: true, ttlSet: true };
  return container.registerFactory(LIMITER, (storeClient) => new RateLimiterDynamo({ ...options, storeClient }), {
    deps: [DynamoDB],
  });
}
