import type { App } from "../route/app.js";
import { labelOf, type RouteDefinition } from "../route/definition.js";
import { applicationOf } from "./create-app.js";
import { Dispatcher } from "./dispatcher.js";
import { askInspector } from "./inspector.js";
import { problemAt, StartupError } from "./problems.js";

/** Why a host cannot serve a route, if it cannot. */
type Objection = (route: RouteDefinition) => string | undefined;

const unlessSapling: Objection = ({ method }) =>
  method === "USE" ? "@Middleware runs only under Sapling.resolve. Use @Use." : undefined;

const unlessExpress: Objection = ({ needsExpress }) =>
  needsExpress ? "It declares Express's response parameter, so it runs only on Express." : undefined;

/** Options of `connect`. */
export interface ConnectOptions {
  /** Serves only the routes that this accepts. A request that matches another gets a 404. */
  only?: ((route: RouteDefinition) => boolean) | undefined;
}

function dispatcherFor(app: App, objection: Objection, only?: ConnectOptions["only"]): Dispatcher {
  const application = applicationOf(app);
  askInspector("connect", app);
  const { table } = application;
  const check = (routes: readonly RouteDefinition[]): void => {
    const problems = routes.flatMap((route) => {
      const reason = (!only || only(route)) && objection(route);
      return reason ? problemAt(labelOf(route), reason) : [];
    });
    if (problems.length) throw new StartupError(problems);
  };
  check(app.routes);
  if (table.lazy.length) table.hostChecks.add(check);
  return new Dispatcher(application, only);
}

/** Readies an app for an adapter. Throws a `StartupError` if one of its routes can run only on Express. */
export function connect(app: App, options: ConnectOptions = {}): Dispatcher {
  return dispatcherFor(app, (route) => unlessSapling(route) ?? unlessExpress(route), options.only);
}

/** As `connect`, for a host that gives handlers Express's response. `Sapling.resolve` can serve every route. */
export function connectExpress(app: App): Dispatcher {
  const application = applicationOf(app);
  return application.isMountedByExpress ? new Dispatcher(application) : dispatcherFor(app, unlessSapling);
}
