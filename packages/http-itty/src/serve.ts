import type { Dispatcher, Reply } from "@di-http/http/adapter";
import { after, applicationOf, isPending, type MaybePromise } from "@di-http/http/internal";
import { isBindings, type FetchExchange } from "./exchange.js";
import { respond } from "./respond.js";

const respondIfRouted = (reply: Reply | undefined, exchange: FetchExchange): MaybePromise<Response | undefined> =>
  reply && respond(reply, exchange);

/** Makes the function that answers an app's exchanges. When `mounted`, it gives nothing where the app has no route. */
export function serve(
  dispatcher: Dispatcher,
  isEnvSure = false,
): (exchange: FetchExchange, mounted: boolean) => MaybePromise<Response | undefined> {
  const app = applicationOf(dispatcher.app);
  return (exchange, mounted) => {
    const { env, ctx } = exchange.native;
    if (isBindings(env)) app.adoptBindings(env, isEnvSure);
    const reply = mounted ? dispatcher.offer(exchange) : dispatcher.dispatch(exchange);
    const response = after(reply, respondIfRouted, exchange);
    // Workers would otherwise drop a handler whose client has left, and its scope would never be disposed.
    if (isPending(response)) ctx?.waitUntil?.(response as Promise<unknown>);
    return response;
  };
}
