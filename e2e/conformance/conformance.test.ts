import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createPlainApp } from "./app/index.js";
import { type Case, cases, plainCases } from "./cases/index.js";
import { checkAnswer, checkJournal, readJournal } from "./check.js";
import { reasonToSkip } from "./hosts/differences.js";
import { onListen } from "./hosts/express.js";
import { onTestFetch } from "./hosts/fetch.js";
import type { Running } from "./hosts/host.js";
import { hosts } from "./hosts/index.js";
import { onLambda } from "./hosts/lambda.js";
import { hasNode24, onNode24 } from "./hosts/node24.js";

/** A case gives only a pattern for a problem's wording, but every host must word it as the first one did. */
const problems = new Map<Case, string>();

function conform(host: string, start: () => Running | Promise<Running>, list: Case[]): void {
  describe(host, () => {
    let running: Running;
    beforeAll(async () => void (running = await start()));
    afterAll(() => running?.close());

    for (const entry of list) {
      const { topic, name, request, expected, differences } = entry;
      test(`${topic}: ${name}`, { timeout: 15_000 }, async ({ skip }) => {
        const reason = reasonToSkip(host, differences);
        if (reason) skip(reason);
        const answer = await running.send(request);
        const journal = await readJournal(running.send, expected.journal?.length ?? 0);

        checkAnswer(answer, expected);
        checkJournal(journal, expected);
        if (expected.detail === undefined) return;
        if (problems.has(entry)) expect(answer.body.toString()).toBe(problems.get(entry));
        else problems.set(entry, answer.body.toString());
      });
    }
  });
}

for (const [host, start] of Object.entries(hosts)) conform(host, start, cases);

describe.skipIf(!hasNode24)("on Node 24", () => conform("listen", onNode24, cases));

describe("without middleware or authentication", () => {
  conform("listen", () => onListen(createPlainApp()), plainCases);
  conform("testFetch", () => onTestFetch(createPlainApp()), plainCases);
  conform("Function URL", () => onLambda(createPlainApp(), "functionUrl"), plainCases);
});
