import type { JobMethod } from "@di-http/http";
import { toCron } from "../schedule/dialects.js";
import { parsePattern } from "../schedule/pattern.js";
import type { Consumer, Details, Fault, Handler, Schedule, Work } from "./definition.js";

/** Any name for UTC becomes "UTC". The default skips `Intl`, whose first use is slow. */
function timeZoneOf(name: string): string | undefined {
  if (name === "UTC") return name;
  // Only some runtimes take an offset such as "+01:00".
  if (!/^[a-z]/i.test(name)) return undefined;
  try {
    return new Intl.DateTimeFormat("en", { timeZone: name }).resolvedOptions().timeZone === "UTC" ? "UTC" : name;
  } catch {
    return undefined;
  }
}

function scheduleOf(handler: Handler, expression: string, zone: string, faults: Fault[]): Schedule[] {
  const timeZone = timeZoneOf(zone);
  if (!timeZone) faults.push([handler.label, `"${zone}" is no time zone. Use a name such as "Europe/Paris".`]);
  try {
    const pattern = parsePattern(expression);
    const cron = toCron(pattern);
    const { module, member } = handler.method;
    const id = `${module === undefined ? "" : `${module}/`}${member} ${cron} ${timeZone}`;
    return timeZone ? [{ ...handler, id, pattern, cron, timeZone }] : [];
  } catch (error) {
    faults.push([handler.label, `Cannot read the cron expression "${expression}". ${(error as Error).message}`]);
    return [];
  }
}

/** The consumers and schedules among an app's job methods, with every fault among them. Constructs nothing. */
export function collect(methods: readonly JobMethod[]): Work & { readonly faults: readonly Fault[] } {
  const consumers: Consumer[] = [];
  const schedules: Schedule[] = [];
  const faults: Fault[] = [];

  for (const method of methods) {
    const handler = { target: method.target, member: method.member, label: method.name, method };
    const details = method.details as Details;
    if ("expression" in details) {
      schedules.push(...scheduleOf(handler, details.expression, details.timeZone, faults));
      continue;
    }
    const { name } = details.queue;
    const rival = consumers.find(({ queue }) => queue.name === name);
    if (!rival) consumers.push({ ...handler, ...details });
    else
      faults.push([
        handler.label,
        `The queue "${name}" has two consumers: ${rival.label} is the other. A job goes to only one, so give each a queue of its own.`,
      ]);
  }
  return { consumers, schedules, faults };
}
