import { command } from "../command-line/command.js";
import { compileProgram } from "../compile/program.js";
import { Failure } from "../failure.js";
import { inspect } from "../inspect/inspect.js";
import type { JobsReport, QueueRow } from "../inspect/jobs.js";
import { moduleTable } from "../report/table.js";

const HOSTS = { wrangler: "worker", sam: "lambda" } as const;

/** SAM reads YAML 1.1, in which the template's version would be a date if it had no quotes. */
const SAM_YAML = { schema: "yaml-1.1", lineWidth: 0 };

function cellsOf({ name, isAddedTo, consumer }: QueueRow): string[] {
  const settings = consumer
    ? [consumer.handler, consumer.concurrency, consumer.attempts, `${consumer.backoff} ms`]
    : ["-"];
  return [name, isAddedTo ? "yes" : "no", ...settings.map(String)];
}

function listing({ queues, schedules }: JobsReport): string {
  return [
    queues.length &&
      moduleTable(["QUEUE", "ADDED TO", "CONSUMER", "CONCURRENCY", "ATTEMPTS", "BACKOFF"], queues, cellsOf),
    schedules.length &&
      moduleTable(["SCHEDULE", "TIME ZONE", "HANDLER"], schedules, (row) => [row.cron, row.timeZone, row.handler]),
  ]
    .filter(Boolean)
    .join("\n\n");
}

export const jobs = command({
  summary: "List the queues and schedules, or print a host's configuration for them",
  flags: { format: { short: "f", choices: ["wrangler", "sam"], help: "Keys for wrangler.jsonc, or a SAM template" } },
  async run(values) {
    const { format } = values;
    const { jobs: found } = await inspect(await compileProgram(values), values, {
      jobs: { host: format && HOSTS[format] },
    });
    if (!found.queues.length && !found.schedules.length)
      throw new Failure("Found no queue and no schedule. List the classes with @Consume or @Cron in createApp's jobs.");
    if (!format) console.log(listing(found));
    else if (format === "wrangler") console.log(JSON.stringify(found.configuration, undefined, 2));
    else console.log((await import("yaml")).stringify(found.configuration, SAM_YAML).trimEnd());
  },
});
