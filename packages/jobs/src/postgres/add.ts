// The statement that adds jobs. BullMQ's own finds its function through `search_path`, which inside the caller's
// transaction is the caller's. The function's arguments are part of a schema that older clients must keep working with.
import type { Placement } from "../backends/backend.js";
import type { Named } from "../define/definition.js";
import type { Message } from "../message/message.js";

/** A NUL or half a surrogate pair, as `JSON.stringify` writes them. */
const UNFIT_FOR_JSONB = /\\u(?:0000|d[89a-f])/;

/** One job as JSON. A message that `jsonb` would refuse is stored as text, which a consumer reads as it does from SQS. */
export function jobText({ name }: Named, message: Message, { delay, key }: Placement): string {
  const opts = { jobId: message.id, delay: Math.ceil(delay), attempts: 0, deduplication: key && { id: key } };
  const job = { queue: name, data: message, opts, timestamp: Date.now() };
  const text = JSON.stringify(job);
  return UNFIT_FOR_JSONB.test(text) ? JSON.stringify({ ...job, data: JSON.stringify(message) }) : text;
}

/** The only parameter is text, which every driver sends alike. `schema` is quoted already. */
export function addJobs(schema: string, jobs: readonly string[]): [text: string, values: unknown[]] {
  const text = `select ${schema}.add_job(
      queue, opts->>'jobId', queue, data, opts, 0, (opts->>'delay')::bigint, timestamp, 1,
      null, null, null, opts->'deduplication'->>'id', null, false
    ) as id
    from jsonb_to_recordset($1::text::jsonb) as job(queue text, data jsonb, opts jsonb, timestamp bigint)`;
  return [text, [`[${jobs.join()}]`]];
}

/** The id of the first job that `addJobs` added, or of the job that had its key. */
export function idIn(result: unknown): string {
  const rows: unknown = Array.isArray(result) ? result : (result as { rows?: unknown } | undefined)?.rows;
  const id = (rows as { id?: unknown }[] | undefined)?.[0]?.id;
  if (typeof id === "string") return id;
  throw new TypeError("The query option of transaction() must resolve to the rows, or to { rows }.");
}
