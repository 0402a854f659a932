// How much of the heap a job in memory takes. The figures are V8's, rounded up.
import type { Message } from "../message/message.js";

/** In bytes: a job with no data, with its id and its place in the line. */
const EMPTY_JOB = 750;
/** In bytes: the heap of a runtime that does not tell its own. */
const ASSUMED_HEAP = 2 ** 30;

/** In bytes. An import of `node:v8` would keep this package from being bundled for other runtimes. */
export function heapLimit(): number {
  return globalThis.process?.getBuiltinModule?.("node:v8")?.getHeapStatistics().heap_size_limit || ASSUMED_HEAP;
}

/** `value` is JSON. */
function sizeOfValue(value: unknown): number {
  if (typeof value === "string") return 32 + 2 * value.length;
  if (typeof value !== "object" || !value) return 24;
  let size = 72;
  if (Array.isArray(value)) for (const item of value) size += sizeOfValue(item);
  else for (const key in value) size += sizeOfValue(key) + sizeOfValue((value as Record<string, unknown>)[key]);
  return size;
}

/** In bytes. */
export const sizeOf = ({ data, trace }: Message): number => EMPTY_JOB + sizeOfValue(data) + sizeOfValue(trace);
