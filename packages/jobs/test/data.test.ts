import { Injectable } from "@di-http/core";
import { Consume, queue, testJobs, type Job } from "@di-http/jobs";
import { type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { toLambda } from "@di-http/lambda";
import { recordOf, startSqs } from "../../../test/support/sqs.js";
import { appOf } from "./setup.js";

function echoing(schema: Parameters<typeof queue>[1] = v.unknown()) {
  const Values = queue("values", schema, { attempts: 1 });
  const seen: unknown[] = [];
  @Injectable()
  class Reader {
    @Consume(Values)
    read({ data }: Job<typeof Values>) {
      seen.push(data);
    }
  }
  const { app, container, errors } = appOf([Reader]);
  const add = (data: unknown, options?: object) => container.resolve(Values).add(data, options);
  const echo = async (data: unknown) => {
    const { drain } = testJobs(app);
    await add(data);
    await drain();
    return seen.pop();
  };
  return { app, add, echo, seen, errors };
}

async function onLambda() {
  const sqs = await startSqs();
  onTestFinished(sqs.close);
  vi.stubEnv("VALUES_QUEUE_URL", sqs.urlOf("values"));
  const made = echoing();
  const handler = toLambda(made.app);
  await made.app.start();
  const deliver = (body: string) => handler({ Records: [recordOf({ queue: "values", id: "m", body, received: 1 })] });
  return { ...made, sqs, deliver };
}

// Messages like this one wait in users' queues across upgrades. Neither it nor its value may ever change.
const VERSION_1 =
  '{"v":1,"queue":"values","id":"ID","data":{"plain":[1.5,"\\uffff",true,null],"at":{"$date":"2001-09-09T01:46:40.000Z"},' +
  '"big":{"$bigint":"-18446744073709551616"},"none":{"$undefined":true},"odd":[{"$number":"NaN"},{"$number":"-Infinity"},{"$number":"-0"}],' +
  '"map":{"$map":[[{"$bigint":"1"},{"$set":["a"]}]]},"bytes":{"$bytes":"AP8Q"},"url":{"$url":"https://example.com/"},"own":{"$$date":"no date"}}}';
const ITS_VALUE = {
  plain: [1.5, "\uffff", true, null],
  at: new Date(1e12),
  big: -(2n ** 64n),
  none: undefined,
  odd: [NaN, -Infinity, -0],
  map: new Map([[1n, new Set(["a"])]]),
  bytes: new Uint8Array([0, 255, 16]),
  url: new URL("https://example.com"),
  own: { $date: "no date" },
};

test("version 1 of the stored message is read, and is what add writes", async () => {
  const { add, sqs, deliver, seen } = await onLambda();
  expect(await deliver(VERSION_1)).toEqual({ batchItemFailures: [] });
  expect(seen).toStrictEqual([ITS_VALUE]);
  const id = await add(ITS_VALUE);
  expect(sqs.calls.map(({ MessageBody }) => MessageBody)).toEqual([VERSION_1.replace("ID", id)]);
});

test.each(['{"$regexp":"a"}', '{"$bigint":"x"}', '{"$date":"2001","more":1}', '{"$map":7}'])(
  "the stored data %s is given up, not misread",
  async (data) => {
    const { deliver, seen, errors } = await onLambda();
    expect(await deliver(`{"v":1,"id":"a","data":${data}}`)).toEqual({ batchItemFailures: [{ itemIdentifier: "m" }] });
    expect([seen, errors]).toEqual([[], [expect.stringContaining("The message's data cannot be read")]]);
  },
);

test("any supported value comes back as it went", async () => {
  const { echo } = echoing();
  const key = fc.oneof(fc.string(), fc.constantFrom("$date", "$$", "$", "__proto__", "toJSON", "$undefined"));
  const leaves = [
    fc.string({ unit: "binary" }),
    fc.double(),
    fc.bigInt(),
    fc.date({ noInvalidDate: true }),
    fc.uint8Array(),
    fc.constantFrom(null, undefined, true),
  ];
  const values = fc.anything({ key, values: leaves, withMap: true, withSet: true, maxDepth: 3 });
  await fc.assert(
    fc.asyncProperty(values, async (value) => {
      expect(await echo(value)).toEqual(value);
    }),
    { seed: 14, numRuns: 300 },
  );
});

test("what would not come back as it went is refused, with its place", async () => {
  const { add } = echoing();
  const loop: Record<string, unknown> = {};
  loop.self = [loop];
  class User {}
  await expect(add({ users: [new User()] })).rejects.toThrow(
    'Cannot add a job to "values": data.users.0 is an instance of User',
  );
  await expect(add({ call: () => {} })).rejects.toThrow("data.call is a function");
  await expect(add(loop)).rejects.toThrow("data.self.0 contains itself");
  await expect(add(new Date(NaN))).rejects.toThrow("data is an invalid date");
});

test("the data is copied by the time add returns", async () => {
  const { app, add, seen } = echoing();
  const { drain } = testJobs(app);
  const shared = { count: 1 };
  const added = add([shared, shared]);
  shared.count = 2;
  await added.then(drain);
  expect(seen).toEqual([[{ count: 1 }, { count: 1 }]]);
});

test.each([
  ["zod", z.object({ n: z.string().transform(async (text) => text.length) })],
  ["arktype", type({ n: type("string").pipe((text) => text.length) })],
  [
    "valibot",
    v.objectAsync({
      n: v.pipeAsync(
        v.string(),
        v.transformAsync(async (text) => text.length),
      ),
    }),
  ],
])("with %s, add takes the schema's input and the consumer gets its output", async (_, schema) => {
  const { add, echo } = echoing(schema);
  expect(await echo({ n: "four" })).toEqual({ n: 4 });
  await expect(add({ n: 4 })).rejects.toThrow('The data does not fit the schema of the queue "values": n: ');
});

test.each([
  [{ delay: -1 }, "delay must be a number of milliseconds, 0 or more, not -1."],
  [{ delay: "5s" }, 'not "5s"'],
  [{ delay: NaN }, "not NaN"],
  [{ priority: 1 }, 'add takes { delay, key, immediately }, not "priority".'],
  ...["", 7, "a\0", "\ud800", "k".repeat(501)].map((key) => [{ key }, "key must be well-formed text"]),
  [{ immediately: "yes" }, "immediately must be true or false."],
])("add refuses the options %j", async (options, message) => {
  await expect(echoing().add(1, options)).rejects.toThrow(message);
});
