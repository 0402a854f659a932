// What di-http's adapters, its OpenAPI writer and its command need of this package. It may change in any release.

// Serving an app
export { connectExpress, lendsResponse, problemsOffExpress } from "./app/connect.js";
export { copyOf } from "./app/copy.js";
export { applicationOf, isApp, type Application } from "./app/create-app.js";
export { Keeper } from "./app/lasting.js";
export { WORKER_ENV } from "./pipeline/env.js";
export { UPGRADABLE, type NodeSockets, type Upgrade } from "./pipeline/upgrade.js";

// Translating requests and replies
export { after, ignore, isPending, type MaybePromise } from "./maybe-promise.js";
export { findExchange } from "./pipeline/exchange.js";
export { withoutPort } from "./protocol/address.js";
export { reasonOf } from "./protocol/errors.js";
export { isJson, mediaTypeOf, parameterOf } from "./protocol/media-type.js";
export { append, cutShort, tooLarge } from "./request/bytes.js";
export { createFields } from "./request/fields.js";
export { problemOf } from "./response/problem.js";
export { JSON_HEADERS } from "./response/reply.js";

// Sapling's middleware and TypedRouter, which run outside the pipeline
export type { MethodAnnotation } from "./define/annotate.js";
export { readiness } from "./health/health.js";
export { patternsOf } from "./match/matcher.js";
export { readUndeclaredBody } from "./pipeline/body.js";
export type { PipelineStages } from "./pipeline/step.js";
export { asStatusError } from "./protocol/errors.js";
export { DEFAULT_LIMITS } from "./request/limits.js";
export { readWebContent } from "./request/web-content.js";
export { isEntity } from "./response/entity.js";

// Describing a program, for the OpenAPI document and the command line
export type { CompiledRoutes } from "./app/compile-routes.js";
export { setAppInspector } from "./app/inspector.js";
export { jobMarksOf } from "./app/job-methods.js";
export { isModule } from "./app/module-set.js";
export type { ModuleWithOptions } from "./app/module.js";
export { definitionOf, routesOf } from "./define/collect.js";
export { typedEndpointsOf } from "./define/docs.js";
export { joinPaths, parsePath, type PathToken } from "./match/pattern.js";
export { DEFAULT_PATTERNS, fileTest, type Discoverer } from "./node/pattern.js";
export type { DeclaredProblem } from "./protocol/declared-problem.js";
export { labelOf } from "./route/definition.js";
