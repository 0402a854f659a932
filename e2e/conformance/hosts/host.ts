import type { Sent } from "../cases/case.js";

/** A response as a client sees it. */
export interface Answer {
  /** 0 if none came. */
  status: number;
  /** By lower-case name, without `Set-Cookie`. */
  headers: Record<string, string>;
  cookies: string[];
  body: Buffer;
  /** The connection broke before the end. */
  cut?: boolean;
}

export type Client = (request: Sent) => Promise<Answer>;

export interface Running {
  send: Client;
  close: () => Promise<unknown>;
}

export function answerOf(status: number, lines: Iterable<readonly [string, string]>, body: Buffer): Answer {
  const answer: Answer = { status, headers: {}, cookies: [], body };
  for (const [given, value] of lines) {
    const name = given.toLowerCase();
    if (name === "set-cookie") answer.cookies.push(value);
    else answer.headers[name] = name in answer.headers ? `${answer.headers[name]}, ${value}` : value;
  }
  return answer;
}

/** Headers with one value or several, as one line for each value. */
export function linesOf(headers: Record<string, string | string[] | undefined> = {}): [string, string][] {
  return Object.entries(headers).flatMap(([name, values = []]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
}
