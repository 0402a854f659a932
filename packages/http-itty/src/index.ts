export { WORKER_ENV, type WorkerEnv } from "./env.js";
export type { WorkerContext } from "./exchange.js";
export { toIttyHandler } from "./itty-handler.js";
export { testFetch, type TestFetchOptions } from "./test-fetch.js";
export { toFetch, type FetchOptions } from "./to-fetch.js";
export { json, TypedRouter } from "./typed-router.js";
export type { Json, Multipart, RequestSpec, ResponseSpec, TypedRequest, TypedResponse } from "./typed-router.js";
export { toWorker, type Worker, type WorkerOptions } from "./worker.js";
