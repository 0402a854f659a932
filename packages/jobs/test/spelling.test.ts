import { Injectable } from "@di-http/core";
import { Cron } from "@di-http/jobs";
import { JOBS, samTemplate, skippedTicks, wranglerConfig } from "@di-http/jobs/internal";
import { Cron as Croner } from "croner";
import fc from "fast-check";
import { expect, test } from "vitest";
import { appOf } from "./setup.js";

function spelt(expression: string, timeZone?: string) {
  @Injectable()
  class Clock {
    @Cron(expression, { timeZone })
    strike() {}
  }
  const { app, container } = appOf([Clock]);
  const inventory = { ...container.resolve(JOBS)(app)!.work, added: [] };
  return {
    cloudflare: (wranglerConfig(inventory) as { triggers: { crons: string[] } }).triggers.crons[0],
    aws: /cron\(.*?\)/.exec(JSON.stringify(samTemplate(inventory, false)))?.[0],
    skipped: () => skippedTicks(inventory.schedules).map(([, reason]) => reason),
  };
}

test.each([
  ["* * * * *", "* * * * *", "cron(* * * * ? *)"],
  ["0 3 * * 0", "0 3 * * SUN", "cron(0 3 ? * SUN *)"],
  ["0 3 * * 7", "0 3 * * SUN", "cron(0 3 ? * SUN *)"],
  ["0 3 * * 1-5", "0 3 * * MON-FRI", "cron(0 3 ? * MON-FRI *)"],
  ["0 3 * * sat-sun", "0 3 * * SUN,SAT", "cron(0 3 ? * SUN,SAT *)"],
  ["0 3 * * */2", "0 3 * * SUN,TUE,THU,SAT", "cron(0 3 ? * SUN,TUE,THU,SAT *)"],
  ["0 3 * * 0-7", "0 3 * * *", "cron(0 3 * * ? *)"],
  ["*/15 */6 1,2,3,15 Jan-MAR *", "*/15 */6 1-3,15 1-3 *", "cron(0/15 0/6 1-3,15 1-3 ? *)"],
  [" 5/20  09 29 2 * ", "5,25,45 9 29 2 *", "cron(5,25,45 9 29 2 ? *)"],
])("%j is %j at Cloudflare and %j at AWS", (expression, cloudflare, aws) => {
  expect(spelt(expression)).toMatchObject({ cloudflare, aws });
});

test("a respelt expression fires when croner says that the original does", () => {
  const field = (min: number, max: number) => {
    const value = fc.integer({ min, max });
    const range = fc.tuple(value, value).map((ends) => ends.toSorted((a, b) => a - b).join("-"));
    const stepped = fc
      .tuple(fc.oneof(fc.constant("*"), range), fc.integer({ min: 2, max: 6 }))
      .map((parts) => parts.join("/"));
    return fc.oneof(
      fc.constant("*"),
      stepped,
      fc.array(fc.oneof(value, range), { minLength: 1, maxLength: 3 }).map(String),
    );
  };
  const ticksOf = (expression: string) =>
    new Croner(expression, { utcOffset: 0 }).nextRuns(8, new Date("2035-01-30T22:58Z"));
  const expressions = fc
    .tuple(field(0, 59), field(0, 23), field(1, 28), field(1, 12), field(0, 6))
    .map((fields) => fields.join(" "));
  fc.assert(
    fc.property(expressions, (expression) => {
      expect(ticksOf(spelt(expression).cloudflare!)).toEqual(ticksOf(expression));
    }),
    { seed: 14, numRuns: 300 },
  );
});

test.each([
  ["30 2 * * *", "Europe/Paris", true],
  ["0 2 * * SUN", "America/New_York", true],
  ["0 2 12 3 *", "America/New_York", true],
  ["0 3 * * *", "Europe/Paris", false],
  ["30 2 * * MON", "Europe/Paris", false],
  ["30 * * * *", "Europe/Paris", false],
  ["30 2 * * *", "Asia/Tokyo", false],
])("EventBridge would skip a tick of %j in %s: %s", (expression, timeZone, isSkipped) => {
  const reason = expect.stringMatching(/^The clocks of \S+ skip \d{4}-03-\d\d 02:[03]0, /);
  expect(spelt(expression, timeZone).skipped()).toEqual(isSkipped ? [reason] : []);
});
