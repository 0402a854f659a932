export { durableObject, type DurableApp, type DurableAppClass } from "./durable-object.js";
export { DURABLE_STATE, type DurableState } from "./state.js";
