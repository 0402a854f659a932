import { test } from "vitest";
import { expectQuotes } from "../../test/support/quotes.js";

test("the manual quotes the very adapter that the conformance cases run on", () => {
  expectQuotes(
    new URL("../../docs/extending/adapters.md", import.meta.url),
    new URL("../adapter/node-http.ts", import.meta.url),
  );
});
