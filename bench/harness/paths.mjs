import { join } from "node:path";

export const BENCH = join(import.meta.dirname, "..");
export const ROOT = join(BENCH, "..");
/** Generated programs. They are below bench/ so that they find the peers there and di-http in the root. */
export const SCRATCH = join(BENCH, ".tmp");
