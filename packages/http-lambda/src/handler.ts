import { warnOfTypos } from "@di-http/core/internal";
import type { App } from "@di-http/http";
import { connect, type Reply } from "@di-http/http/adapter";
import { after, applicationOf, type MaybePromise } from "@di-http/http/internal";
import { buffer } from "./buffer.js";
import type { LambdaContext, LambdaEvent } from "./event.js";
import { LambdaExchange } from "./exchange.js";
import type { LambdaResult } from "./result.js";
import { baseOf } from "./target.js";

/** Options of `toLambda` and `toStreamingLambda`. */
export interface LambdaOptions {
  /** Taken off the paths that start with it, such as a custom domain's mapping. A stage needs no mention. */
  basePath?: string;
}

/** A Lambda handler. It takes any event, and rejects one that is neither an HTTP request nor for the app's jobs or modules. */
export type LambdaHandler = (event: unknown, context?: unknown) => Promise<LambdaResult>;

/** The same handler when SQS calls it. An event of unknown type is taken for an HTTP request. */
type SqsHandler = <Event extends { Records: readonly unknown[] }>(
  event: 0 extends 1 & Event ? never : Event,
  context?: unknown,
) => Promise<{ batchItemFailures: { itemIdentifier: string }[] }>;

/** Lambda freezes the process once the handler returns, so background work and disposal come first. */
function finish(result: LambdaResult, exchange: LambdaExchange): MaybePromise<LambdaResult> {
  return exchange.finish()?.then(() => result) ?? result;
}

function answer(reply: Reply, exchange: LambdaExchange): MaybePromise<LambdaResult> {
  return after(buffer(reply, exchange), finish, exchange);
}

/**
 * Serves an app behind API Gateway (REST or HTTP API), a Function URL or an Application Load Balancer. If the app
 * has `jobs`, the same handler takes the events of SQS and EventBridge Scheduler.
 *
 * @example
 * export const handler = toLambda(app);
 */
export function toLambda(app: App, options: LambdaOptions = {}): SqsHandler & LambdaHandler {
  warnOfTypos("toLambda", options, "basePath");
  const dispatcher = connect(app);
  const base = baseOf(options.basePath);
  const application = applicationOf(app);
  application.host = "lambda";
  const { onLambda } = application.modules.hooks;
  const handler = async (event: unknown, context?: unknown): Promise<unknown> => {
    for (const offer of onLambda) {
      const taken = offer(event, context);
      if (taken !== undefined) return taken;
    }
    const exchange = new LambdaExchange(dispatcher, event as LambdaEvent, context as LambdaContext | undefined, base);
    return after(dispatcher.dispatch(exchange), answer, exchange);
  };
  return handler as SqsHandler & LambdaHandler;
}
