import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { node, project } from "./project.js";

const IMPORTS = `
import { inject, Injectable, token } from "@di-http/core";
import { Controller, createApp, POST } from "@di-http/http";
import { Consume, Cron, queue, runJobs } from "@di-http/jobs";
import * as v from "valibot";`;

const appWith = (schedule: string) => `${IMPORTS}
const Emails = queue("emails", v.string(), { attempts: 5 });
const Audit = queue("auditLog", v.string());
@Controller({ deps: [Emails] })
class Signups { constructor(emails) {} @POST() create() {} }
@Injectable({ lifetime: "scoped" })
class MailJobs {
  audit = inject(Audit);
  @Consume(Emails, { concurrency: 4 }) send() {}
  @Cron(${schedule}) digest() {}
}
export const app = createApp({ controllers: [Signups], jobs: [MailJobs] });`;

const shop = project({
  "app.ts": appWith('"0 3 * * 1"'),
  "paris.ts": appWith('"30 2 * * *", { timeZone: "Europe/Paris" }'),
  "worker.ts": `import { toWorker } from "@di-http/itty"; import { app } from "./app.js"; export default toWorker(app);`,
  "lambda.ts": `import { toLambda } from "@di-http/lambda"; import { app } from "./app.js"; export const handler = toLambda(app);`,
  "broken.ts": `${IMPORTS}
    const Emails = queue("emails", v.string());
    @Injectable([token("MAILER")])
    class One { constructor(mailer) {} @Consume(Emails) send() {} @Cron("0 3 * * 8", { timeZone: "Paris" }) digest() {} }
    @Injectable() class Two { @Consume(Emails) send() {} }
    await runJobs(createApp({ jobs: [One, Two] }));`,
  "alike.ts": `${IMPORTS}
    const [A, B, C] = ["report-2", "report2", "api-report2"].map((name) => queue(name, v.string()));
    const Slow = queue("slow", v.string(), { attempts: 40, backoff: 10 * 3_600_000 });
    @Injectable([A])
    class Reports {
      constructor(reports) {}
      @Consume(A) a() {} @Consume(B) b() {} @Consume(C) c() {} @Consume(Slow) slow() {} @Cron("0 3 * * *") purge() {}
    }
    export const app = createApp({ jobs: [Reports] });`,
  "alone.ts": `${IMPORTS}
    const Words = queue("words", v.string());
    @Injectable() class Reader { @Consume(Words) read({ data }) { console.log("read " + data); } }
    const app = createApp({ jobs: [Reader] });
    await runJobs(app);
    await app.container.resolve(Words).add("one", { delay: 50 });`,
});

test("jobs lists the queues and schedules", async () => {
  expect((await shop.run("jobs")).stdout).toBe(
    [
      "QUEUE     ADDED TO  CONSUMER       CONCURRENCY  ATTEMPTS  BACKOFF",
      "emails    yes       MailJobs.send  4            5         1000 ms",
      "auditLog  yes       -",
      "",
      "SCHEDULE     TIME ZONE  HANDLER",
      "0 3 * * MON  UTC        MailJobs.digest\n",
    ].join("\n"),
  );
});

test("check finds a Worker's missing bindings, until the Wrangler file has what jobs prints", async () => {
  shop.write("wrangler.jsonc", '{ // "binding": "EMAILS_QUEUE"\n}');
  const [before, printed] = await Promise.all([
    shop.run("check", "worker.ts"),
    shop.run("jobs", "--format", "wrangler"),
  ]);
  expect([before.code, before.stdout.match(/\w+_QUEUE/g)]).toEqual([1, ["EMAILS_QUEUE", "AUDIT_LOG_QUEUE"]]);
  expect(JSON.parse(printed.stdout)).toEqual({
    queues: {
      producers: [
        { binding: "EMAILS_QUEUE", queue: "emails" },
        { binding: "AUDIT_LOG_QUEUE", queue: "audit-log" },
      ],
      consumers: [{ queue: "emails", max_retries: 4, dead_letter_queue: "emails-failed" }],
    },
    triggers: { crons: ["0 3 * * MON"] },
  });
  shop.write("wrangler.jsonc", printed.stdout);
  expect(await shop.run("check", "worker.ts")).toMatchObject({
    code: 0,
    stdout: "The wiring of 1 route and the jobs is sound.\n",
  });
});

test("check finds a function's missing URLs, until the template is what jobs prints", async () => {
  const [before, printed] = await Promise.all([shop.run("check", "lambda.ts"), shop.run("jobs", "--format", "sam")]);
  expect([before.code, before.stdout.match(/\w+_QUEUE_URL/g)]).toEqual([
    1,
    ["EMAILS_QUEUE_URL", "AUDIT_LOG_QUEUE_URL"],
  ]);
  expect(printed.stdout).toMatch(/^AWSTemplateFormatVersion: "2010-09-09"\n/);
  const { Parameters, Resources } = parse(printed.stdout);
  expect(Object.keys({ ...Parameters, ...Resources })).toEqual([
    "AuditLogQueueName",
    "Api",
    "EmailsQueue",
    "EmailsQueueFailed",
  ]);
  expect(Resources.EmailsQueue.Properties.RedrivePolicy.maxReceiveCount).toBe(5);
  expect(Resources.Api.Properties.Events).toMatchObject({
    AnyRequest: { Type: "HttpApi" },
    EmailsQueue: { Type: "SQS", Properties: { BatchSize: 4, FunctionResponseTypes: ["ReportBatchItemFailures"] } },
    DigestSchedule: { Type: "ScheduleV2", Properties: { ScheduleExpression: "cron(0 3 ? * MON *)" } },
  });
  shop.write("template.yaml", printed.stdout);
  expect((await shop.run("check", "lambda.ts")).code).toBe(0);
});

test("the SAM template keeps queues apart, fits an account twice, and loses no job to a host's defaults", async () => {
  const { Resources } = parse((await shop.run("jobs", "alike.ts", "-f", "sam")).stdout);
  const { Environment, Events, RecursiveLoop } = Resources.Api.Properties;
  expect(Environment.Variables).toEqual({
    REPORT2_QUEUE_URL: { Ref: "Report2Queue" },
    REPORT_2_QUEUE_URL: { Ref: "Report2Queue6x8" },
    API_REPORT2_QUEUE_URL: { Ref: "ApiReport2Queue" },
    SLOW_QUEUE_URL: { Ref: "SlowQueue" },
  });
  const limited = { Properties: { ScalingConfig: { MaximumConcurrency: 5 } } };
  expect(Events).toMatchObject({
    Report2QueueEvent: limited,
    Report2Queue6x8: limited,
    ApiReport2Queue: limited,
    PurgeSchedule: { Properties: { OmitName: true } },
  });
  expect([RecursiveLoop, Resources.SlowQueue.Properties.MessageRetentionPeriod]).toEqual(["Allow", 14 * 86_400]);
});

test.each([
  ["wrangler", "10 of its 40 attempts fit in 4 days"],
  ["sam", "34 of its 40 attempts fit in 14 days"],
])("--format %s warns of retries that outlast the queue's retention", async (format, reason) => {
  const { code, stderr } = await shop.run("jobs", "alike.ts", "-f", format);
  expect([code, ...stderr.trim().split("\n")]).toEqual([
    0,
    expect.stringContaining(`warning: The queue "slow": Only ${reason}`),
  ]);
});

test("what a host cannot do fails jobs and check, and prints no configuration", async () => {
  const [wrangler, check] = await Promise.all([
    shop.run("jobs", "paris.ts", "-f", "wrangler"),
    shop.run("check", "paris.ts", "--target", "lambda"),
  ]);
  expect(wrangler).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("MailJobs.digest: Cron Triggers run in UTC alone"),
  });
  expect(check).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("job: MailJobs.digest: The clocks of Europe/Paris skip"),
  });
});

test("check reports every fault of a program that only runs jobs", async () => {
  const { code, stdout } = await shop.run("check", "broken.ts");
  expect([
    code,
    ...stdout
      .trim()
      .split("\n")
      .filter((line) => /^\w+: /.test(line)),
  ]).toEqual([
    1,
    expect.stringContaining('job: One.digest: "Paris" is no time zone'),
    expect.stringContaining('job: One.digest: Cannot read the cron expression "0 3 * * 8"'),
    expect.stringContaining('job: Two.send: The queue "emails" has two consumers'),
    expect.stringMatching(/^missing: One\.send: .*MAILER/),
  ]);
});

test("graph draws each queue between what adds to it and what consumes it", async () => {
  expect((await shop.run("graph")).stdout.trim().split("\n  ")).toEqual([
    "flowchart LR",
    'n0["Signups<br/>singleton"]',
    'n1["MailJobs<br/>scoped"]',
    'n2["emails<br/>queue"]',
    'n3["auditLog<br/>queue"]',
    "n0 --> n2",
    "n1 --> n3",
    "n2 -.->|consumer| n1",
  ]);
});

test("build takes an entry that calls runJobs, and the bundle runs them until SIGTERM", async () => {
  expect(await shop.run("build", "alone.ts", "--target", "node")).toMatchObject({ code: 0 });
  expect(existsSync(shop.path("dist/server.mjs"))).toBe(true);
  const worker = node(["dist/server.mjs"], shop.folder);
  await worker.next(/read one/);
  expect((await worker.stop()).code).toBe(0);
});
