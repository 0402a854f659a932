import type { SchedulerInput } from "../backends/lambda.js";
import { bindingOf } from "../backends/platform.js";
import { RETENTION_DAYS, variableOf } from "../backends/sqs.js";
import type { Consumer, Fault, Inventory, Named, Schedule } from "../define/definition.js";
import { toAwsCron } from "../schedule/dialects.js";
import { firstSkippedTime } from "../schedule/gaps.js";

type Entry = [name: string, value: unknown];

/** In seconds. AWS advises a visibility timeout of six times the function's. */
const TIMEOUT = 30;
const MessageRetentionPeriod = RETENTION_DAYS * 24 * 3600;
/**
 * The invocations that one queue may have at once. Without a limit a backlog runs into the account's own, and SQS
 * counts each throttled delivery as an attempt.
 */
const MAXIMUM_CONCURRENCY = 5;
const FUNCTION = "Api";

const capitalized = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
const attribute = (resource: string, name: string): object => ({ "Fn::GetAtt": [resource, name] });

/**
 * Each queue's logical id, such as `EmailsQueue`, by its name. CloudFormation replaces a queue whose id changes, so
 * these are a stored format. An id has only letters and digits: where that makes two alike, as for "report2" and
 * "report-2", the longer name gets the places of its separators as well.
 */
function logicalIds(queues: readonly Named[]): Map<string, string> {
  const ids = new Map<string, string>();
  const bindings = new Map(queues.map((queue) => [bindingOf(queue), queue.name]));
  for (const binding of [...bindings.keys()].toSorted((a, b) => a.length - b.length || (a < b ? -1 : 1))) {
    const id = binding.toLowerCase().split("_").map(capitalized).join("");
    const places = Array.from(binding.matchAll(/_/g), ({ index }) => index).join("x");
    ids.set(bindings.get(binding)!, [...ids.values()].includes(id) ? id + places : id);
  }
  return ids;
}

function queueResources({ queue }: Consumer, id: string): Entry[] {
  const failed = `${id}Failed`;
  const RedrivePolicy = { deadLetterTargetArn: attribute(failed, "Arn"), maxReceiveCount: queue.attempts };
  const Properties = { VisibilityTimeout: 6 * TIMEOUT, MessageRetentionPeriod, RedrivePolicy };
  return [
    [id, { Type: "AWS::SQS::Queue", Properties }],
    [failed, { Type: "AWS::SQS::Queue", Properties: { MessageRetentionPeriod } }],
  ];
}

function queueEvent({ concurrency }: Consumer, id: string, queueIds: readonly string[]): Entry {
  const Properties = {
    Queue: attribute(id, "Arn"),
    // A message that waited behind others would use up an attempt whenever they used up the time.
    BatchSize: Math.min(concurrency, 10),
    FunctionResponseTypes: ["ReportBatchItemFailures"],
    ScalingConfig: { MaximumConcurrency: MAXIMUM_CONCURRENCY },
  };
  // SAM makes a resource of the function's id and the event's, which for "emails" is the id of a queue "api-emails".
  return [queueIds.includes(FUNCTION + id) ? `${id}Event` : id, { Type: "SQS", Properties }];
}

function scheduleEvents(schedules: readonly Schedule[]): Entry[] {
  const counts = new Map<string, number>();
  return Array.from(new Map(schedules.map((each) => [each.id, each])).values(), ({ id, member, pattern, timeZone }) => {
    const name = `${capitalized(member.replace(/[^a-z\d]/gi, ""))}Schedule`;
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    const input: SchedulerInput = { v: 1, schedule: id, scheduledAt: "<aws.scheduler.scheduled-time>" };
    const Properties = {
      ScheduleExpression: toAwsCron(pattern),
      ScheduleExpressionTimezone: timeZone,
      Input: JSON.stringify(input),
      // SAM would name the schedule after its logical id, which a second stack in the account has too.
      OmitName: true,
    };
    return [count > 1 ? name + count : name, { Type: "ScheduleV2", Properties }];
  });
}

/** A SAM template with one function for an app. A queue belongs to the stack that consumes it; others take its name. */
export function samTemplate({ added, consumers, schedules }: Inventory, hasRoutes: boolean): object {
  const owned = consumers.map(({ queue }) => queue);
  const foreign = added.filter(({ name }) => !owned.some((queue) => queue.name === name));
  const ids = logicalIds([...owned, ...foreign]);
  const idOf = ({ name }: Named): string => ids.get(name)!;
  const nameOf = (queue: Named): object =>
    foreign.includes(queue) ? { Ref: `${idOf(queue)}Name` } : attribute(idOf(queue), "QueueName");
  const foreignUrl = (queue: Named): string =>
    `https://sqs.\${AWS::Region}.\${AWS::URLSuffix}/\${AWS::AccountId}/\${${idOf(queue)}Name}`;
  const variables: Entry[] = [
    ...owned.map((queue): Entry => [variableOf(queue), { Ref: idOf(queue) }]),
    ...foreign.map((queue): Entry => [variableOf(queue), { "Fn::Sub": foreignUrl(queue) }]),
  ];
  const Policies = [
    ...added.map((queue) => ({ SQSSendMessagePolicy: { QueueName: nameOf(queue) } })),
    ...owned.map((queue) => ({ SQSPollerPolicy: { QueueName: nameOf(queue) } })),
  ];
  const section = (entries: Entry[]): object | undefined => (entries.length ? Object.fromEntries(entries) : undefined);

  const Properties = {
    CodeUri: "dist/lambda",
    Handler: "index.handler",
    Runtime: "nodejs22.x",
    MemorySize: 512,
    Timeout: TIMEOUT,
    ...(variables.length && { Environment: { Variables: section(variables) }, Policies }),
    // Lambda takes a chain of jobs, each added by the one before, for a runaway loop, and would cut it at about 16.
    ...(owned.length && added.length && { RecursiveLoop: "Allow" }),
    // A tick that fails is not repeated on any other host.
    ...(schedules.length && { EventInvokeConfig: { MaximumRetryAttempts: 0 } }),
    Events: section([
      ...(hasRoutes ? [["AnyRequest", { Type: "HttpApi" }] satisfies Entry] : []),
      ...consumers.map((consumer) => queueEvent(consumer, idOf(consumer.queue), [...ids.values()])),
      ...scheduleEvents(schedules),
    ]),
  };
  return {
    AWSTemplateFormatVersion: "2010-09-09",
    Transform: "AWS::Serverless-2016-10-31",
    Parameters: section(foreign.map((queue) => [`${idOf(queue)}Name`, { Type: "String" }])),
    Resources: section([
      [FUNCTION, { Type: "AWS::Serverless::Function", Properties }],
      ...consumers.flatMap((consumer) => queueResources(consumer, idOf(consumer.queue))),
    ]),
    Outputs: section(owned.map((queue) => [`${idOf(queue)}Name`, { Value: nameOf(queue) }])),
  };
}

/** Ticks that EventBridge would drop. Finding them takes a look years ahead, so a function does not do it as it starts. */
export function skippedTicks(schedules: readonly Schedule[]): Fault[] {
  return schedules.flatMap(({ label, cron, timeZone, pattern }): Fault[] => {
    const time = timeZone !== "UTC" && pattern.hours && firstSkippedTime(cron, timeZone);
    const reason = `The clocks of ${timeZone} skip ${time}, and EventBridge Scheduler would skip that tick with them. Choose another hour.`;
    return time ? [[label, reason]] : [];
  });
}
