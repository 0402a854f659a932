export { applyPatch, type PatchOptions } from "./apply.js";
export { JsonPatch, type PatchOperation } from "./schema.js";
