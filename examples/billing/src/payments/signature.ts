import { createHmac, timingSafeEqual } from "node:crypto";
import { Injectable } from "@di-http/core";
import { contextOf, ResponseStatusError, type HttpRequest, type Next, type ResponseEntity } from "@di-http/http";
import { Env } from "../env.js";

/** In seconds: how far a delivery's timestamp may be from this machine's clock. */
const TOLERANCE = 300;

/** Middleware, so that no body is parsed before it is known to come from the payment provider. */
@Injectable([Env])
export class Signed {
  constructor(private readonly env: Env) {}

  async handle(request: HttpRequest, next: Next): Promise<ResponseEntity> {
    const { "x-timestamp": timestamp = "", "x-signature": signature = "" } = request.headers;
    const hmac = createHmac("sha256", this.env.WEBHOOK_SECRET).update(`${timestamp}.`);
    // The text is compared, not the bytes that it spells, so a replay cannot pass for new by changing its case.
    const expected = Buffer.from(hmac.update(await contextOf(request).rawBody()).digest("hex"));
    const given = Buffer.from(signature);
    if (given.length !== expected.length || !timingSafeEqual(given, expected))
      throw new ResponseStatusError(403, "The signature does not match.");

    const isFresh = Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE;
    if (!isFresh) throw new ResponseStatusError(403, `The timestamp is not within ${TOLERANCE} seconds of now.`);
    return next();
  }
}
