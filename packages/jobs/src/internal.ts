// For the `di-http` command and `@di-http/testing`. Not public: it may change in any release.
export { runQueued } from "./api/test-jobs.js";
export { BROKER } from "./app/broker.js";
export { distinct, nameFaults } from "./app/faults.js";
export { JOBS } from "./app/jobs.js";
export { QUEUE_CONTEXT } from "./app/context.js";
export { cloudflare } from "./backends/cloudflare.js";
export { lambda } from "./backends/lambda.js";
export type { Env } from "./backends/platform.js";
export { isQueue, type Consumer, type Fault, type Inventory } from "./define/definition.js";
export { samTemplate, skippedTicks } from "./deploy/sam.js";
export { wranglerConfig } from "./deploy/wrangler.js";
