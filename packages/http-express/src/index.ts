export { fromExpress } from "./from-express.js";
export { listen, type Listening, type ListenOptions } from "./server/listen.js";
export { serveWebSockets } from "./server/sockets.js";
export { toExpress } from "./to-express.js";

export {
  DefaultBaseErrorMiddleware,
  DefaultParserErrorMiddleware,
  DefaultProblemMiddleware,
  DefaultResponseStatusErrorMiddleware,
} from "./sapling/errors.js";
export { DefaultOpenApiMiddleware, DefaultSwaggerMiddleware } from "./sapling/docs.js";
export { DefaultHealthMiddleware } from "./sapling/health.js";
export { Middleware, Middleware as USE, MiddlewareClass } from "./sapling/middleware.js";
export { Html404ErrorPage } from "./sapling/not-found.js";
export { ParserError, type ParserErrorLocation } from "./sapling/parser-error.js";
export { _resolve } from "./sapling/resolve.js";
export { _Route, methodResolve, type ExpressRouterMethodKey, type ExpressRouterMethods } from "./sapling/route.js";
export { Sapling } from "./sapling/sapling.js";
export { _clearOpenApiRegistry, generateOpenApiSpec, openApiGenerator } from "./sapling/spec.js";
export { HttpStatus } from "./sapling/status.js";

// A program written for Sapling takes everything from one import.
export { Injectable, type Class } from "@di-http/core";
export * from "@di-http/http";
