import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bundle } from "../support/bundle.js";
import { memory, postgresql, redis } from "./backends/node.js";
import { fifo, standard } from "./backends/sqs.js";
import { workerd } from "./backends/workerd.js";
import { CASES, driverOf, type Driver } from "./cases.js";

test("a Worker's bundle has no other host's back end", async () => {
  const script = await bundle(new URL("worker.ts", import.meta.url), { external: ["node:*"], minify: false });
  expect(script).toContain("backends/cloudflare.js");
  expect(script.match(/node_modules\/(croner|@aws-sdk|bullmq)|backends\/(memory|lambda|sqs)\.js/g)).toBeNull();
});

for (const { name, absent, skips, start } of [memory, postgresql, redis, workerd, standard, fifo]) {
  describe.skipIf(absent)(absent ? `${name} (${absent})` : name, () => {
    let driver: Driver;
    beforeAll(async () => {
      driver = driverOf(await start());
    });
    afterAll(() => driver?.running.close());

    for (const [title, run] of Object.entries(CASES))
      test.concurrent(title, ({ skip }) => (skips?.[title] ? skip(skips[title]) : run(driver)));

    test("what was given up is kept where the back end keeps failures, and nothing ran twice", async () => {
      await driver.kept();
      const counts = { rich: 1, twice: 3, always: 3, scoped: 3, traced: 1, tick: 1 };
      for (const [tag, count] of Object.entries(counts)) expect(await driver.tagged(tag)).toHaveLength(count);
    });
  });
}
