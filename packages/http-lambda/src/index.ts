export type { LambdaContext, LambdaEvent } from "./event.js";
export { toLambda, type LambdaHandler, type LambdaOptions } from "./handler.js";
export type { LambdaResult } from "./result.js";
export { toStreamingLambda, type StreamingLambdaHandler } from "./streaming.js";
export { LAMBDA_CONTEXT, LAMBDA_EVENT } from "./tokens.js";
