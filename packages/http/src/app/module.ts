import { token, type Class, type Container, type Key } from "@di-http/core";
import { checkOptions, warn } from "@di-http/core/internal";
import { declaredKeysOf } from "@di-http/schema/internal";
import { parameterNamesOf } from "../match/matcher.js";
import { joinPaths, parsePath } from "../match/pattern.js";
import { keepingParams } from "../pipeline/params.js";
import { stagesOf } from "../pipeline/step.js";
import type { HttpRequest } from "../request/http-request.js";
import type { App } from "../route/app.js";
import { labelOf, type RouteDefinition } from "../route/definition.js";
import type { Catcher } from "../route/error-handler.js";
import type { Middleware } from "../route/middleware.js";
import type { Policy } from "../route/policy.js";
import { isAroundHook, type AroundHook } from "../route/run.js";
import type { Module, ModuleHooks } from "./hooks.js";
import { LAST_STARTED, SETUP, type DefinedModule, type ModuleSet } from "./module-set.js";
import type { RouteSources } from "./route-table.js";

/** What an app and a module both may hold. */
export interface Contents extends Pick<RouteSources, "controllers" | "routes"> {
  /** Classes with `@Consume` or `@Cron` methods, from `@di-http/jobs`. */
  jobs?: readonly Class<object>[];
  /** What `defineModule` makes. */
  modules?: readonly Module[];
  /** Registers providers. For one key, a module's replace a decorator's, and the app's replace a module's. */
  providers?: (container: Container) => unknown;
}

/** Options of `defineModule`. Its rules hold for its own routes and jobs, and for those of the modules inside it. */
export interface ModuleOptions<State = unknown, Request = HttpRequest> extends Contents {
  /** Shown in messages, `routes` and `graph`. It is part of the identity of the module's schedules. */
  name: string;
  /** Singletons that are built at start though no route or job reaches them, such as a listener. */
  eager?: readonly Key[];
  /** Put before the path of each route. It may have parameters. */
  prefix?: string;
  use?: readonly Middleware[];
  /** The caller needs any one of these, whatever the route itself asks for. */
  roles?: readonly string[];
  authorize?: readonly Policy<Request>[];
  intercept?: readonly Middleware<Request>[];
  catch?: readonly Catcher[];
  around?: readonly AroundHook[];
  /** Is called once for each app, with the hooks through which a library joins it. */
  setup?: (hooks: ModuleHooks) => State;
}

export interface ModuleWithOptions extends DefinedModule {
  readonly options: ModuleOptions;
  /** Gives a route the module's prefix and rules. The module carries this code, so an app with no module bundles none. */
  place(route: RouteDefinition): RouteDefinition;
}

const OPTIONS =
  "name, controllers, routes, jobs, modules, providers, eager, prefix, use, roles, authorize, intercept, catch, around, setup";

const isFunction = (value: unknown): boolean => typeof value === "function";
const isGiven = (value: unknown): boolean => value != null;

/** What each entry of a list must be. A rule that an import cycle has left undefined must not leave routes unguarded. */
const LISTS: Readonly<Record<string, readonly [fits: (entry: unknown) => boolean, what: string]>> = {
  routes: [isGiven, "routes"],
  jobs: [isFunction, "classes"],
  modules: [(entry) => SETUP in Object(entry), "what defineModule() returns"],
  eager: [isGiven, "keys"],
  use: [isFunction, "functions or classes"],
  roles: [(entry) => typeof entry === "string", "names"],
  authorize: [isFunction, "functions or classes"],
  intercept: [isFunction, "functions or classes"],
  catch: [isGiven, "error handlers"],
  around: [isAroundHook, "functions, or classes with around()"],
};

function checkModuleOptions(options: ModuleOptions): void {
  checkOptions("defineModule", options, OPTIONS);
  if (typeof options?.name !== "string" || !options.name.trim()) throw new TypeError("defineModule needs a name.");
  const refuse = (reason: string): never => {
    throw new TypeError(`The module "${options.name}": ${reason}`);
  };
  for (const [option, [fits, what]] of Object.entries(LISTS)) {
    const list: unknown = options[option as keyof ModuleOptions] ?? [];
    if (!Array.isArray(list)) return refuse(`${option} must be a list of ${what}.`);
    const at = list.findIndex((entry) => !fits(entry));
    const hint = list[at] === undefined ? " It is undefined, so an import cycle is the likely cause." : "";
    if (at >= 0) refuse(`${option} must be a list of ${what}, and ${option}[${at}] is not one.${hint}`);
  }
  const { controllers = [], providers, setup, prefix = "" } = options;
  if (!(Symbol.iterator in Object(controllers))) refuse("controllers must be a list of classes.");
  if (providers !== undefined && !isFunction(providers))
    refuse("providers must be a function, such as (container) => container.register(Payments).");
  if (setup !== undefined && !isFunction(setup)) refuse("setup must be a function.");
  if (typeof prefix !== "string") refuse("prefix must be text.");
  parsePath(prefix);
}

/** A module's roles stand beside the route's own, so that nothing inside it can lift them. */
function withRoles(route: RouteDefinition, { name, roles }: ModuleOptions): Partial<RouteDefinition> {
  if (!roles) return {};
  if (route.public) warn(`${labelOf(route)} is public, but the module "${name}" has roles, and those still apply.`);
  if (!route.roles?.length) return { public: false, roles };
  return { public: false, outerRoles: [roles, ...(route.outerRoles ?? [])] };
}

/** The parameters that a module's prefix gives a route. Were one to be replaced, the module's policies would judge the wrong value. */
function prefixParamsOf({ path }: RouteDefinition, { name, prefix }: ModuleOptions): readonly string[] {
  const params = typeof path === "string" && prefix ? parameterNamesOf(prefix) : [];
  const repeated = params.find((param) => parameterNamesOf(path as string).includes(param));
  if (repeated === undefined) return params;
  throw new Error(
    `Its path has the parameter "${repeated}", and so has the prefix of the module "${name}". Rename one.`,
  );
}

/** A route as a module holds it. The module's rules lie outside the route's own. */
function inside(route: RouteDefinition, options: ModuleOptions): RouteDefinition {
  const { name, prefix, use = [], authorize = [], intercept = [], around = [] } = options;
  const stages = stagesOf(route);
  const params = prefixParamsOf(route, options);
  const declared = route.params && declaredKeysOf(route.params);
  const undeclared = route.params ? params.filter((param) => !declared?.includes(param)) : [];
  return {
    ...route,
    ...withRoles(route, options),
    module: route.module ?? name,
    path: joinPaths(prefix, route.path),
    use: [...use, ...route.use],
    authorize: [...authorize, ...(route.authorize ?? [])],
    intercept: [...intercept, ...(route.intercept ?? [])],
    around: [...around, ...(route.around ?? [])],
    catches: [...route.catches, options.catch ?? []],
    stages: undeclared.length ? keepingParams(stages, undeclared, !!declared) : stages,
  };
}

/**
 * Bundles routes, jobs, providers and their rules as one value, for an app's `modules`. It holds no state, so any number
 * of apps can list it.
 *
 * @example
 * export const Billing = defineModule({ name: "billing", controllers: [Invoices], authorize: [IsMember] });
 */
export function defineModule<State = unknown, Request = HttpRequest>(
  given: ModuleOptions<State, Request>,
): Module<State> {
  const options = given as ModuleOptions;
  checkModuleOptions(options);
  const { name, setup, eager = [], controllers, routes, jobs, modules, providers } = options;
  const key = token(`The module "${name}"`, {
    deps: [LAST_STARTED],
    factory: (last) => (app?: App) =>
      ((app as { modules?: ModuleSet } | undefined)?.modules ?? last.modules)?.setUp(module),
  });
  const mustBeListed = !!(controllers ?? routes ?? jobs ?? modules ?? providers);
  const place = (route: RouteDefinition): RouteDefinition => inside(route, options);
  const module: ModuleWithOptions = Object.assign(key, { name, options, eager, mustBeListed, place, [SETUP]: setup });
  return module as Module as Module<State>;
}
