import { token, type Token } from "@di-http/core";
import { sharedToken } from "@di-http/core/internal";
import { contextOf, REQUEST } from "@di-http/http";
import type { LambdaContext, LambdaEvent } from "./event.js";

/** Read from the request on demand, so that an invocation which injects neither makes no scope. */
function invocationToken<T>(name: string, part: "event" | "context"): Token<T> {
  const factory = (request: object): T => {
    const value = (contextOf(request).native as Record<string, T | undefined>)[part];
    if (value) return value;
    throw new Error(`${name} needs a request that came with a Lambda ${part}. Elsewhere, register a value for it.`);
  };
  return sharedToken(name, () => token(name, { lifetime: "scoped", deps: [REQUEST], factory }));
}

/** The event being answered, for scoped services. */
export const LAMBDA_EVENT: Token<LambdaEvent> = invocationToken("LAMBDA_EVENT", "event");

/** The context of the current invocation, for scoped services. */
export const LAMBDA_CONTEXT: Token<LambdaContext> = invocationToken("LAMBDA_CONTEXT", "context");
