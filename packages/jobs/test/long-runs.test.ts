import { Injectable } from "@di-http/core";
import { Timeout } from "@di-http/http";
import { Consume, queue } from "@di-http/jobs";
import * as v from "valibot";
import { expect, onTestFinished, test, vi } from "vitest";
import { appOf } from "./setup.js";

const MINUTE = 60_000;
const [Hanging, Meant, Quick] = ["hanging", "meant", "quick"].map((name) => queue(name, v.null()));

test("a job with no @Timeout is logged after a minute, and whenever its time has doubled", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  let end!: () => void;
  const ended = new Promise<void>((resolve) => (end = resolve));
  @Injectable()
  class Work {
    @Consume(Hanging!)
    hang() {
      return ended;
    }
    @Consume(Meant!)
    @Timeout(Infinity)
    last() {
      return ended;
    }
    @Consume(Quick!)
    pass() {}
  }
  const { container, run, infos } = appOf([Work]);
  await run();
  const [id] = await Promise.all([Hanging, Meant, Quick].map((each) => container.resolve(each!).add(null)));
  infos.length = 0;

  await vi.advanceTimersByTimeAsync(0.9 * MINUTE);
  expect(infos).toEqual([]);
  await vi.advanceTimersByTimeAsync(6 * MINUTE);
  end();
  await vi.advanceTimersByTimeAsync(20 * MINUTE);
  expect(infos).toEqual(
    [1, 2, 4].map((count) =>
      expect.stringContaining(`Job ${id} of "hanging" has been running in Work.hang for ${count} min`),
    ),
  );
});
