export { contract, type Contract, type Endpoint } from "./contract.js";
export { ProblemError, problemType, type ProblemType } from "./problem.js";

export { createClient, type ClientOptions } from "./client/create-client.js";
export { openApiContract } from "./client/open-api/contract.js";
export type { Client, ClientResult } from "./client/types.js";
