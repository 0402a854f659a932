import { decodeValue } from "./values.js";

/** What a back end stores for one job. Jobs outlive deployments, so every later release must read this version. */
export interface Message {
  readonly v: 1;
  readonly queue: string;
  readonly id: string;
  /** What was given to `add`, through `encodeValue`. */
  readonly data: unknown;
  /** The trace context of `add`, as a propagator's headers. */
  readonly trace?: Record<string, string> | undefined;
}

/** A message that no later attempt would make more sense of. */
export class UnfitMessageError extends Error {
  override name = "UnfitMessageError";
}

/** Back ends deliver either JSON text or its value. Anyone may have written to a queue, so nothing is assumed. */
function fieldsOf(body: unknown): Partial<Record<keyof Message, unknown>> {
  try {
    return Object(typeof body === "string" ? JSON.parse(body) : body) as object;
  } catch {
    return {};
  }
}

/** The name of the queue that a message was added to, if it says. */
export function queueNameOf(body: unknown): string | undefined {
  const { queue } = fieldsOf(body);
  return typeof queue === "string" ? queue : undefined;
}

export function readMessage(body: unknown): Message {
  const message = fieldsOf(body);
  const { v, id } = message;
  if (typeof v === "number" && v !== 1)
    throw new UnfitMessageError(`The message has version ${v}, and this release of di-http reads version 1.`);
  if (v !== 1 || typeof id !== "string")
    throw new UnfitMessageError('The message is not a job. That is JSON with "v": 1, "queue", "id" and "data".');
  return message as Message;
}

/** The message's trace context. A message may come from anywhere, and a propagator expects text. */
export function headersOf({ trace }: Message): Record<string, string> {
  if (!trace) return {};
  return Object.fromEntries(Object.entries(trace).filter(([, value]) => typeof value === "string"));
}

export function dataOf({ data }: Message): unknown {
  try {
    return decodeValue(data);
  } catch (cause) {
    throw new UnfitMessageError(`The message's data cannot be read: ${(cause as Error).message}`, { cause });
  }
}
