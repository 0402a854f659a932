import { Container, token, type Class } from "@di-http/core";
import { createApp, REQUEST, type App } from "@di-http/http";
import { asValue, type AwilixContainer } from "awilix";

const AWILIX_SCOPE = token<AwilixContainer>("AWILIX_SCOPE");

/**
 * An app whose controllers awilix builds. `controllers` gives each one's class under its name in awilix.
 * Every request gets an awilix scope, which holds it as `request` and is disposed when the response has ended.
 */
export function appFromAwilix(awilix: AwilixContainer, controllers: Record<string, Class<object>>): App {
  const container = new Container().registerFactory(
    AWILIX_SCOPE,
    (request) => awilix.createScope().register({ request: asValue(request) }),
    { deps: [REQUEST], lifetime: "scoped", dispose: (scope) => scope.dispose() },
  );
  for (const [name, controller] of Object.entries(controllers)) {
    container.registerFactory(controller, (scope) => scope.resolve<object>(name), {
      deps: [AWILIX_SCOPE],
      lifetime: "scoped",
      // The instance is awilix's to dispose.
      dispose: () => {},
    });
  }
  return createApp({ container, controllers: Object.values(controllers) });
}
