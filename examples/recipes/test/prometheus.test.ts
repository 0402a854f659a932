import { Container, Injectable } from "@di-http/core";
import { listen } from "@di-http/express";
import { createApp, route } from "@di-http/http";
import { Consume, queue } from "@di-http/jobs";
import * as v from "valibot";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../../../test/support/port.js";
import { prometheus } from "../src/prometheus.js";

test("a scrape shows requests and jobs, on a port that opens and closes with the app", async () => {
  const Emails = queue("emails", v.string());
  @Injectable()
  class Mail {
    @Consume(Emails)
    send() {}
  }
  const port = await freePort();
  const scrape = async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  const app = createApp({
    container: new Container(),
    modules: [prometheus({ port })],
    routes: [route({ method: "GET", path: "/todos/:id", handler: () => "todo" })],
    jobs: [Mail],
  });
  await app.start();
  await expect(scrape()).rejects.toThrow("fetch failed");

  const { url, close } = await listen(app, { port: 0 });
  onTestFinished(close);
  for (const id of [1, 2]) await fetch(`${url}/todos/${id}`);
  await (await app.container.resolveAsync(Emails)).add("welcome");
  await expect
    .poll(scrape, { timeout: 10_000 })
    .toMatch(/^messaging_process_duration_count\{.*messaging_destination_name="emails".*\} 1$/m);
  const text = await scrape();
  expect(text).toMatch(
    /^http_server_request_duration_count\{.*http_route="\/todos\/:id",http_response_status_code="200".*\} 2$/m,
  );
  expect(text).toMatch(/^http_server_request_duration_bucket\{.*le="0.075"\} \d$/m);
  expect(text).toMatch(/^messaging_client_sent_messages_total\{.*\} 1$/m);
  expect((await fetch(`${url}/metrics`)).status).toBe(404);

  await close();
  await expect(scrape()).rejects.toThrow("fetch failed");
});
