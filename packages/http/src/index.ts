// Apps
export { createApp } from "./app/create-app.js";
export { lazyControllers } from "./app/lazy.js";
export type { AppOptions } from "./app/options.js";
export { StartupError, type StartupProblem } from "./app/problems.js";
export type { LazyControllers } from "./app/route-table.js";
export { LOGGER, type Logger } from "./pipeline/logger.js";
export type { BodyParser } from "./pipeline/settings.js";
export type { BodySerializer, Serializer } from "./protocol/serializer.js";
export type { Limits } from "./request/limits.js";
export type { App, RunOptions } from "./route/app.js";

// Modules and runs
export type { JobMethod, Module, ModuleHooks, StartupCheck } from "./app/hooks.js";
export { jobDecorator, type JobDecorator } from "./app/job-methods.js";
export { runApp, type RunAppOptions, type RunningApp } from "./app/lasting.js";
export { defineModule, type ModuleOptions } from "./app/module.js";
export { HOST_ENV, type HostEnv } from "./pipeline/env.js";
export type { AroundHook, Message, Run } from "./route/run.js";

// Defining routes
export type { Requests } from "./define/contract-types.js";
export { Controller, registry, type ControllerOptions, type Registry } from "./define/controller.js";
export type { BodyDefinition, ResponseDefinition, RouteDefinition } from "./route/definition.js";
export { ControllerSchema, Endpoint, RouteSchema } from "./define/docs.js";
export type { ControllerSchemaOptions, EndpointOptions, RouteSchemaOptions } from "./route/docs.js";
export {
  RequestBody,
  RequestCookie,
  RequestHeader,
  RequestParam,
  RequestQuery,
  type BodyOptions,
} from "./define/inputs.js";
export { ALL, DELETE, GET, HEAD, OPTIONS, PATCH, POST, PUT, Route } from "./define/methods.js";
export { Produces, ResponseBody } from "./define/outputs.js";
export { Body, Header, Param, Query } from "./define/parameters.js";
export { Around, Authorize, Catch, Hidden, Intercept, Meta, Public, Roles, Timeout, Use } from "./define/policies.js";
export { Principal } from "./define/principal.js";
export { RequestStream, type StreamOptions } from "./define/request-stream.js";
export { route, type RouteOptions } from "./define/route.js";
export { Throws } from "./define/throws.js";
export { Version } from "./define/version.js";
export type { Schema } from "@di-http/schema/internal";

// Requests
export { contextOf, REQUEST, type RequestContext } from "./pipeline/context.js";
export type { HttpRequest, PublicRequest, Register } from "./request/http-request.js";
export type { StreamedPart } from "./request/multipart-stream.js";

// Responses
export type { CookieOptions } from "./response/cookie.js";
export { download, type DownloadOptions } from "./response/download.js";
export { ResponseEntity, ResponseEntityBuilder } from "./response/entity.js";
export { ParserError, ResponseStatusError, type Issue } from "./protocol/errors.js";
export { RedirectView } from "./response/redirect.js";
export { sse, type ServerSentEvent, type SseOptions } from "./response/sse.js";
export { HttpStatus } from "./protocol/status.js";

// Around handlers
export type { Authenticator } from "./route/authenticator.js";
export type { AppMiddleware, Middleware, MiddlewareFunction, Next } from "./route/middleware.js";
export type { Policy } from "./route/policy.js";
export type { Catcher, ErrorHandler } from "./route/error-handler.js";

// Built in
export { health, type HealthOptions } from "./health/health.js";
export { HealthRegistrar, type HealthCheck } from "./health/registrar.js";
export type { CorsOptions } from "./middleware/cors-policy.js";
export { cors } from "./middleware/cors.js";
export { csrf, type CsrfOptions } from "./middleware/csrf.js";
export { etag } from "./middleware/etag.js";
export { requestLog, type RequestLogOptions } from "./middleware/request-log.js";
export { secureHeaders, type SecureHeadersOptions } from "./middleware/secure-headers.js";
export { shedLoad, type ShedLoadOptions } from "./middleware/shed-load.js";
export { mount, type FetchHandler, type MountOptions } from "./mount/mount.js";
