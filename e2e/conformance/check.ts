import { gunzipSync } from "node:zlib";
import { expect, vi } from "vitest";
import { type Expected, send } from "./cases/case.js";
import type { Answer, Client } from "./hosts/host.js";

interface Problem {
  issues?: { in: string; path: string }[];
}

const like = (wanted: unknown): unknown => (wanted instanceof RegExp ? expect.stringMatching(wanted) : wanted);

function checkProblem({ status, headers }: Answer, text: string, { detail, issues }: Expected): void {
  expect(headers["content-type"]).toBe("application/problem+json");
  const { issues: found, ...rest } = JSON.parse(text) as Problem;
  expect(rest).toEqual({ title: expect.any(String), status, detail: like(detail) });
  expect(found?.map((issue) => `${issue.in} ${issue.path}`.trim())).toEqual(issues);
}

export function checkAnswer(answer: Answer, expected: Expected): void {
  if (expected.cut) expect(answer.cut, "whether the connection broke").toBe(true);
  if (expected.status === undefined) return;
  const bytes = answer.headers["content-encoding"] === "gzip" ? gunzipSync(answer.body) : answer.body;
  const text = bytes.toString();

  expect(answer.status, text.slice(0, 300)).toBe(expected.status);
  expect(answer.cookies).toEqual(expected.cookies ?? []);
  for (const [name, value] of Object.entries(expected.headers ?? {}))
    expect(answer.headers[name] ?? null, name).toEqual(like(value));
  if ("json" in expected) {
    expect(answer.headers["content-type"]).toBe("application/json; charset=utf-8");
    expect(JSON.parse(text)).toEqual(expected.json);
  }
  if (expected.body !== undefined) expect(Buffer.isBuffer(expected.body) ? bytes : text).toEqual(like(expected.body));
  if (expected.detail !== undefined) checkProblem(answer, text, expected);
}

/** Empties the app's journal, waiting until it has given `count` entries: disposal may outlast the response. */
export async function readJournal(client: Client, count: number): Promise<string[]> {
  const entries: string[] = [];
  const drain = async (): Promise<boolean> =>
    entries.push(...(JSON.parse((await client(send("DELETE", "/journal"))).body.toString()) as string[])) >= count;
  // What is still missing by then shows in the comparison.
  await vi.waitUntil(drain, { interval: 5, timeout: 5000 }).catch((error: unknown) => entries.push(String(error)));
  return entries;
}

export function checkJournal(entries: string[], { journal = [] }: Expected): void {
  expect(entries, entries.join(" | ")).toEqual(journal.map(like));
}
