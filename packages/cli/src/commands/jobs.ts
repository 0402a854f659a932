import { command } from "../command-line/command.js";
import { compileProgram } from "../compile/program.js";
import { Failure } from "../failure.js";
import { inspect } from "../inspect/inspect.js";
import type { JobsReport, QueueRow } from "../inspect/jobs.js";
import { table } from "../report/table.js";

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
  const tables = [
    [["QUEUE", "ADDED TO", "CONSUMER", "CONCURRENCY", "ATTEMPTS", "BACKOFF"], ...queues.map(cellsOf)],
    [
      ["SCHEDULE", "TIME ZONE", "HANDLER"],
      ...schedules.map(({ cron, timeZone, handler }) => [cron, timeZone, handler]),
    ],
  ];
  return tables
    .filter((rows) => rows.length > 1)
    .map(table)
    .join("\n\n");
}

/** On standard error, since the configuration is usually sent to a file. */
async function printWarnings({ queues }: JobsReport, format: keyof typeof HOSTS): Promise<void> {
  const { cloudflare, lambda } = await import("@di-http/jobs/internal");
  const consumed = queues.flatMap(({ name, consumer }) => (consumer ? { name, ...consumer } : []));
  for (const [where, reason] of (format === "sam" ? lambda : cloudflare).warnings(consumed))
    console.error(`warning: ${where}: ${reason}`);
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
    if (format) await printWarnings(found, format);
    if (!format) console.log(listing(found));
    else if (format === "wrangler") console.log(JSON.stringify(found.configuration, undefined, 2));
    else console.log((await import("yaml")).stringify(found.configuration, SAM_YAML).trimEnd());
  },
});
