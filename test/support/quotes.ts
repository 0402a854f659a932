import { readFileSync } from "node:fs";
import { expect } from "vitest";

const unindented = (code: string): string => code.replace(/^ +/gm, "");

/** Expects each `typescript` block of a page to be part of a file. Such a block cannot be compiled alone, as a `ts` block is. */
export function expectQuotes(page: URL, file: URL): void {
  const quotes = [...readFileSync(page, "utf8").matchAll(/^```typescript\n(.*?)^```/gms)];
  expect(quotes).not.toEqual([]);
  const source = unindented(readFileSync(file, "utf8"));
  for (const [, quote] of quotes) expect(source).toContain(unindented(quote!));
}
