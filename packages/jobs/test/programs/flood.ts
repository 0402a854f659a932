// Adds jobs in memory until they are refused, has them all fail, and does both again. Prints how many were taken.
import { Injectable, useContainer } from "@di-http/core";
import { createApp, LOGGER } from "@di-http/http";
import { Consume, queue, testJobs } from "@di-http/jobs";
import * as v from "valibot";

const Things = queue("things", v.unknown(), { attempts: 1 });

@Injectable()
class Failing {
  @Consume(Things)
  take() {
    throw "no";
  }
}

useContainer().registerValue(LOGGER, { info() {}, error() {} });
const app = createApp({ jobs: [Failing] });
const { drain } = testJobs(app);
await app.start();

const shapes = {
  small: () => 1,
  text: () => Buffer.alloc(200_000, "€").toString(),
  objects: () => Array.from({ length: 1000 }, (_, index) => ({ [`key${index}`]: [] })),
};
const results = [];
for (const [shape, make] of [...Object.entries(shapes), ["small", shapes.small] as const]) {
  let taken = 0;
  try {
    for (; ; taken++) await app.container.resolve(Things).add(make());
  } catch (error) {
    results.push({ shape, taken, refusal: (error as Error).message, kept: (await drain()).length });
  }
}
console.log(JSON.stringify(results));
