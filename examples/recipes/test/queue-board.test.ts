import { Container, Injectable } from "@di-http/core";
import { listen } from "@di-http/express";
import { createApp, LOGGER } from "@di-http/http";
import { Consume, JOB_BACKEND, queue } from "@di-http/jobs";
import { bullmq } from "@di-http/jobs/bullmq";
import * as v from "valibot";
import { expect, onTestFinished, test, vi } from "vitest";
import { hasRedis, startRedis } from "../../../test/support/redis.js";
import { queueBoard } from "../src/queue-board.js";

test.skipIf(!hasRedis)("only the role sees the board, and retries a failed job from it", async () => {
  const redis = await startRedis();
  onTestFinished(redis.close);
  const Emails = queue("emails", v.string(), { attempts: 1 });
  const deliver = vi.fn().mockRejectedValueOnce(new Error("The mail server is down."));
  @Injectable()
  class Mail {
    @Consume(Emails)
    send({ data }) {
      return deliver(data);
    }
  }
  const app = createApp({
    container: new Container()
      .registerValue(LOGGER, { info() {}, error() {} })
      .registerValue(JOB_BACKEND, bullmq({ connection: redis.url })),
    auth: [({ headers }) => headers["x-role"] && { id: "someone", roles: [headers["x-role"]] }],
    modules: [queueBoard({ url: redis.url, queues: ["emails"], role: "operator" })],
    jobs: [Mail],
  });
  const { url, close } = await listen(app, { port: 0 });
  onTestFinished(close);
  const call = (path, role = "operator", { method = "GET", ...headers } = {}) =>
    fetch(`${url}/admin/queues${path}`, { method, headers: { "x-role": role, ...headers } });

  const page = await (await call("")).text();
  expect(page).toContain('<base href="/admin/queues/"');
  const script = `/${/src="(static\/[^"]+\.js)"/.exec(page)[1]}`;
  for (const path of ["", "/", script, "/api/queues"]) {
    const answers = await Promise.all(["", "customer", "operator"].map((role) => call(path, role)));
    expect(
      answers.map(({ status }) => status),
      path,
    ).toEqual([401, 403, 200]);
    await Promise.all(answers.map((answer) => answer.arrayBuffer()));
  }
  expect((await call("/nowhere")).status).toBe(404);

  const id = await (await app.container.resolveAsync(Emails)).add("welcome");
  const failed = async () => (await (await call("/api/queues?activeQueue=emails&status=failed")).json()).queues[0].jobs;
  await expect
    .poll(failed, { timeout: 20_000 })
    .toMatchObject([{ id, failedReason: "Error: The mail server is down." }]);

  const retry = `/api/queues/emails/${id}/retry`;
  expect((await call(retry, "customer", { method: "PUT" })).status).toBe(403);
  expect((await call(retry, "operator", { method: "PUT", "sec-fetch-site": "cross-site" })).status).toBe(403);
  expect((await call(retry, "operator", { method: "PUT" })).ok).toBe(true);
  await expect.poll(() => deliver.mock.calls, { timeout: 20_000 }).toEqual([["welcome"], ["welcome"]]);
});
