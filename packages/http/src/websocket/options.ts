import { checkOptions } from "@di-http/core/internal";
import { isOriginRule } from "../protocol/origin.js";
import { requireSchema, type Schema } from "@di-http/schema/internal";
import type { WebSocketOptions } from "./socket.js";

/** The options of any socket, whatever its schemas. */
export type Options = Readonly<WebSocketOptions<Schema, Schema>>;

const MIB = 1024 * 1024;
/** The most that a timer, and `ws`, can count to. */
const LARGEST = 2 ** 31 - 1;
const NAMES = "receives, sends, open, message, close, origin, protocols, limit, backlog, heartbeat";

export const DEFAULT_BACKLOG: number = 16 * MIB;

export const limitOf = ({ limit = MIB }: Options): number => limit;
export const backlogOf = (options: Options): number =>
  options.backlog ?? Math.max(DEFAULT_BACKLOG, 2 * limitOf(options));
export const heartbeatOf = ({ heartbeat = 30_000 }: Options): number => heartbeat;

function checkCount(name: string, value: number | undefined, unit: string, least: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= LARGEST)) return;
  throw new RangeError(`webSocket's ${name} is a whole number of ${unit} from ${least} to ${LARGEST}, not ${value}.`);
}

function checkOrigin(rule: unknown): void {
  if (rule === "*" || isOriginRule(rule)) return;
  throw new TypeError(
    `webSocket's origin takes "*", patterns, and origins such as "https://example.com", not ${JSON.stringify(rule)}.`,
  );
}

export function checkSocketOptions(options: Options): void {
  checkOptions("webSocket", options, NAMES);
  for (const name of ["receives", "sends"] as const) {
    if (options[name] !== undefined) requireSchema(options[name], `webSocket's ${name}`);
  }
  for (const name of ["open", "message", "close"] as const) {
    if (options[name] !== undefined && typeof options[name] !== "function")
      throw new TypeError(`webSocket's ${name} is a function.`);
  }
  [options.origin ?? []].flat().forEach(checkOrigin);
  const { protocols = [] } = options;
  if (!Array.isArray(protocols) || protocols.some((name) => typeof name !== "string"))
    throw new TypeError("webSocket's protocols is a list of names.");
  checkCount("limit", options.limit, "bytes", 1);
  checkCount("backlog", options.backlog, "bytes", 1);
  checkCount("heartbeat", options.heartbeat, "milliseconds", 0);
}
