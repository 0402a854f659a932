import { type Class, Container } from "@di-http/core";
import { type App, type AppOptions, createApp, health, lazyControllers, LOGGER } from "@di-http/http";
import { auth, AuthController, OfficeController } from "./auth.js";
import { BodiesController } from "./bodies.js";
import { RangedController, TaggedController } from "./caching.js";
import { ContractController } from "./contract.js";
import { appErrorHandlers, ErrorsController } from "./errors.js";
import { FormsController } from "./forms.js";
import { BranchLedgerController, LedgerController } from "./guards.js";
import { InputController } from "./input.js";
import { Journal, JournalController } from "./journal.js";
import { appMiddleware, CorsController, MiddlewareController } from "./middleware.js";
import { Mounted } from "./mounted.js";
import { Orgs, RunsController } from "./modules.js";
import { OutputController } from "./output.js";
import { PatchController } from "./patch.js";
import { CsrfController, SecureController, ShedController } from "./protection.js";
import { RoutingController } from "./routing.js";
import { schemaControllers } from "./schemas.js";
import { ScopeController } from "./scope.js";
import { strippingControllers } from "./stripping.js";
import { CatsController, DogsController, Readiness, table, VersionedController } from "./structure.js";
import { UploadsController } from "./uploads.js";

/** Those that need neither app middleware nor authentication. */
const plainControllers: Class<object>[] = [
  JournalController,
  RoutingController,
  InputController,
  ...schemaControllers,
  BodiesController,
  FormsController,
  UploadsController,
  OutputController,
  ...strippingControllers,
  TaggedController,
  RangedController,
  ScopeController,
];

export const controllers: Class<object>[] = [
  ...plainControllers,
  MiddlewareController,
  CorsController,
  CsrfController,
  SecureController,
  ShedController,
  ContractController,
  ErrorsController,
  AuthController,
  OfficeController,
  LedgerController,
  BranchLedgerController,
  RunsController,
  PatchController,
  VersionedController,
  CatsController,
  DogsController,
  Readiness,
];

function plainSettings(): AppOptions {
  return {
    container: new Container().registerFactory(LOGGER, (journal) => journal, { deps: [Journal] }),
    parsers: {
      "text/csv": (_bytes, { text }) => {
        if (text().includes('"')) throw new Error("quotes are not supported");
        return text()
          .split(/\r?\n/)
          .map((line) => line.split(","));
      },
    },
    serializers: { "text/csv": (rows: string[][]) => rows.map((row) => row.join(",")).join("\r\n") },
  };
}

/** The app's options but for what it serves, in a container of their own. */
export function settings(): AppOptions {
  return {
    ...plainSettings(),
    versions: ["1", "2", "3"],
    middleware: appMiddleware,
    errorHandlers: appErrorHandlers,
    auth,
  };
}

/** The one app that every host must serve alike. */
export function createConformanceApp(): App {
  return createApp({
    ...settings(),
    controllers: [...controllers, lazyControllers("/lazy", () => import("./lazy.js"))],
    routes: [table, health()],
    modules: [Mounted, Orgs],
  });
}

/** Middleware and authentication make every route asynchronous. Without them, the same routes take the fast paths. */
export function createPlainApp(): App {
  return createApp({ ...plainSettings(), controllers: plainControllers });
}
