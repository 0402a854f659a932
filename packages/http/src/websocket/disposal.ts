import { defineModule } from "../app/module.js";
import { settlesWithin } from "../pipeline/deadline.js";
import type { App } from "../route/app.js";
import { FAREWELL } from "./closing.js";
import type { Listener } from "./transport.js";

/** Keeps an app's open sockets, each with the promise that its last handler has finished. */
const Sockets = defineModule({
  name: "sockets",
  setup(hooks) {
    const open = new Map<Listener, Promise<void>>();
    hooks.onClose(() => {
      for (const socket of open.keys()) socket.shutDown();
      return settlesWithin(FAREWELL, Promise.all(open.values()));
    });
    return open;
  },
});

/**
 * Has `app.dispose()` close a socket first, on the hosts whose servers do not tell when they stop. No route is known to
 * be a socket until it has run, so the module joins the app with its first socket.
 */
export function closeOnDispose(app: App, socket: Listener, released: Promise<void>): void {
  const open = app.container.resolve(Sockets)(app)!.set(socket, released);
  void released.then(() => open.delete(socket));
}
