import { after, isPending, type Engine, type Reply, type Soon } from "@di-http/http/internal";
import { WORKER_ENV, type WorkerEnv } from "./env.js";
import type { FetchExchange, ServerInfo } from "./exchange.js";
import { respond } from "./respond.js";

const respondIfRouted = (reply: Reply | undefined, exchange: FetchExchange): Response | undefined =>
  reply && respond(reply, exchange);

/** Makes the function that answers an app's exchanges. When `mounted`, it gives nothing where the app has no route. */
export function serve(app: Engine): (exchange: FetchExchange, mounted: boolean) => Soon<Response | undefined> {
  const { container } = app;
  let hasEnv = false;
  return (exchange, mounted) => {
    const { env, ctx } = exchange.native;
    // Once only, and not for each app that shares the container: registering again may rebuild the singletons that hold it.
    if (!hasEnv && env) {
      hasEnv = true;
      const isServerInfo = !!(env as ServerInfo).requestIP || !!(env as ServerInfo).remoteAddr;
      if (!isServerInfo && !(container.has(WORKER_ENV) && container.resolve(WORKER_ENV) === env))
        container.registerValue(WORKER_ENV, env as WorkerEnv);
    }
    const response = after(app.handle(exchange, mounted), respondIfRouted, exchange);
    // Workers would otherwise drop a handler whose client has left, and its scope would never be disposed.
    if (isPending(response)) ctx?.waitUntil?.(response as Promise<unknown>);
    return response;
  };
}
