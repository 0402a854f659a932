import type { Difference } from "../hosts/differences.js";

/** A request as it goes over the wire. */
export interface Sent {
  method: string;
  /** The path and query, encoded as they are to be sent. */
  target: string;
  /** A list is sent as several headers. */
  headers: Record<string, string | string[]>;
  body?: Buffer;
  /** Sends the body without a `Content-Length`. */
  chunked?: boolean;
  /** When the client hangs up. */
  leave?: "before the answer" | "mid-stream";
}

export interface Expected {
  /** Absent only when no whole answer is due. */
  status?: number;
  /** `null` for a header that must be absent. */
  headers?: Record<string, string | RegExp | null>;
  /** Every `Set-Cookie`, in order. */
  cookies?: string[];
  json?: unknown;
  body?: string | Buffer | RegExp;
  /** Makes the answer a problem whose `detail` matches. */
  detail?: string | RegExp;
  /** A problem's issues, each as its part and path: `body user.name`. */
  issues?: string[];
  /** The connection must break, so that the client cannot take a part for the whole. */
  cut?: true;
  /** What the app's journal holds afterwards, logs included. Nothing by default. */
  journal?: (string | RegExp)[];
}

/** A case is skipped on the hosts that have any of its differences. */
export type Row = [name: string, request: Sent, expected: Expected, ...differences: Difference[]];

export function send(method: string, target: string, headers: Sent["headers"] = {}): Sent {
  return { method, target, headers };
}

export const get = (target: string, headers?: Sent["headers"]): Sent => send("GET", target, headers);

export function post(
  target: string,
  body: string | Buffer,
  type: string | null = "application/json",
  headers: Sent["headers"] = {},
): Sent {
  return { ...send("POST", target, type ? { "Content-Type": type, ...headers } : headers), body: Buffer.from(body) };
}

export const ok = (json: unknown, more?: Expected): Expected => ({ status: 200, json, ...more });

export const problem = (status: number, detail: string | RegExp, more?: Expected): Expected => ({
  status,
  detail,
  ...more,
});

export const invalid = (...issues: string[]): Expected => problem(400, /^Invalid request/, { issues });

/** A 500 that reveals nothing, and what the logger got instead. */
export const logged = (...journal: (string | RegExp)[]): Expected => problem(500, "Internal Server Error", { journal });

export const NO_CONTENT: Expected = { status: 204, body: "", headers: { "content-type": null } };
