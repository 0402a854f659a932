// What di-http's other packages share with this one. Not public: it may change in any release.

// Apps
export { connectExpress, connectSapling } from "./app/connect.js";
export { applicationOf, isApp, type Application } from "./app/create-app.js";

export { loadRoutes } from "./app/lazy.js";
export { askInspector, setAppInspector } from "./app/inspector.js";
export { jobMarksOf } from "./app/job-methods.js";
export { beginLastingWork, deadlineOf } from "./app/lasting.js";
export { isModule, LAST_STARTED } from "./app/module-set.js";
export { closeOnSignal } from "./app/signals.js";
export type { CompiledRoutes } from "./app/compile-routes.js";
export { WORKER_ENV } from "./pipeline/env.js";

// Discovery, which a bundler does while it builds
export { DEFAULT_PATTERNS, fileTest, type Discoverer } from "./node/pattern.js";

// WebSockets
export { UPGRADABLE, type NodeSockets, type Upgrade } from "./pipeline/upgrade.js";

// Reading and making route definitions
export { notesOf, type MethodAnnotation } from "./define/annotate.js";
export { describeMember, routesOf } from "./define/collect.js";
export { typedEndpointsOf } from "./define/docs.js";
export { isHole, paramsOf, patternOf } from "./match/matcher.js";
export { joinPaths, parsePath, type PathToken } from "./match/pattern.js";
export { defineRoute, labelOf } from "./route/definition.js";

// Pieces of the pipeline, for Sapling's middleware and TypedRouter, which run outside it
export { healthAnswer, readiness } from "./health/health.js";
export { readUndeclaredBody } from "./pipeline/body.js";
export { stagesOf } from "./pipeline/step.js";
export { append, cutShort, inflate, tooLarge } from "./request/bytes.js";
export { createFields } from "./request/fields.js";
export { parseJsonBody } from "./request/json.js";
export { DEFAULT_LIMITS } from "./request/limits.js";
export { parseMultipart } from "./request/multipart.js";
export { isEntity } from "./response/entity.js";
export { PROBLEM, problemOf } from "./response/problem.js";
export { JSON_HEADERS, toReply } from "./response/reply.js";
export { takesPreflight } from "./route/middleware.js";

// Vocabulary
export { withoutPort } from "./protocol/address.js";
export type { DeclaredProblem } from "./protocol/declared-problem.js";
export { bytesOf } from "./protocol/content.js";
export { asStatusError, isStatusError, reasonOf } from "./protocol/errors.js";
export { BYTES, FORM, isJson, JSON_TYPE, mediaTypeOf, MULTIPART, parameterOf } from "./protocol/media-type.js";
export { sharedToken } from "./shared-token.js";
export { after, ignore, isPending, type MaybePromise } from "./maybe-promise.js";
export { CONTEXT } from "./pipeline/context.js";
export { exchangeOf } from "./pipeline/exchange.js";
