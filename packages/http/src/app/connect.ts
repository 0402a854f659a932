import type { Exchange } from "../pipeline/exchange.js";
import type { App } from "../route/app.js";
import { labelOf, type RouteDefinition } from "../route/definition.js";
import type { AppMiddleware } from "../route/middleware.js";
import { applicationOf, type Application } from "./create-app.js";
import { Dispatcher } from "./dispatcher.js";
import { askInspector } from "./inspector.js";
import { problemAt, StartupError, type StartupProblem } from "./problems.js";

/** What keeps a host from serving some of an app's routes. */
type HostCheck = (app: Application, routes: readonly RouteDefinition[]) => StartupProblem[];

const FROM_EXPRESS = "It has fromExpress() middleware, so it runs only on Express.";

/** An entry that is no middleware at all is reported when its route is compiled. */
function isFromExpress(entry: AppMiddleware | undefined): boolean {
  if (typeof entry === "function") return "needsExpress" in entry;
  return !!entry && entry.enabled !== false && [entry.use].flat().some(isFromExpress);
}

/** Whether any of this middleware comes from `fromExpress`. */
const hasExpressMiddleware = (entries: readonly AppMiddleware[] | undefined): boolean =>
  Array.isArray(entries) && entries.some(isFromExpress);

/** Whether a route's handler or its own middleware is given Express's response. */
const usesExpress = ({ needsExpress, use, intercept }: RouteDefinition): boolean =>
  needsExpress || hasExpressMiddleware(use) || hasExpressMiddleware(intercept);

/** Whether anything that a request meets is given Express's response, and so may answer through it. */
export const lendsResponse = ({ settings, route }: Exchange): boolean =>
  hasExpressMiddleware(settings.middleware) || (!!route && usesExpress(route));

const problemsOffSapling: HostCheck = (_, routes) =>
  routes
    .filter(({ method }) => method === "USE")
    .map((route) => problemAt(labelOf(route), "@Middleware runs only under Sapling.resolve. Use @Use."));

/** The faults that an app has on every host but Express. */
export const problemsOffExpress: HostCheck = (app, routes) => [
  ...(hasExpressMiddleware(app.settings.middleware) ? [problemAt("The app", FROM_EXPRESS)] : []),
  ...problemsOffSapling(app, routes),
  ...routes
    .filter((route) => route.method !== "USE" && usesExpress(route))
    .map((route) =>
      problemAt(
        labelOf(route),
        route.needsExpress ? "It declares Express's response parameter, so it runs only on Express." : FROM_EXPRESS,
      ),
    ),
];

/** Options of `connect`. */
export interface ConnectOptions {
  /** Serves only the routes that this accepts. A request that matches another gets a 404. */
  only?: ((route: RouteDefinition) => boolean) | undefined;
}

function dispatcherFor(app: App, problemsOf: HostCheck, only?: ConnectOptions["only"]): Dispatcher {
  const application = applicationOf(app);
  askInspector("connect", app);
  const { table } = application;
  const check = (routes: readonly RouteDefinition[]): void => {
    const problems = problemsOf(application, only ? routes.filter((route) => only(route)) : routes);
    if (problems.length) throw new StartupError(problems);
  };
  check(app.routes);
  if (table.lazy.length) table.hostChecks.add(check);
  return new Dispatcher(application, only);
}

/** Readies an app for an adapter. Throws a `StartupError` if one of its routes can run only on Express. */
export function connect(app: App, options: ConnectOptions = {}): Dispatcher {
  return dispatcherFor(app, problemsOffExpress, options.only);
}

/** As `connect`, for a host that gives handlers Express's response. `Sapling.resolve` can serve every route. */
export function connectExpress(app: App): Dispatcher {
  const application = applicationOf(app);
  return application.isMountedByExpress ? new Dispatcher(application) : dispatcherFor(app, problemsOffSapling);
}
