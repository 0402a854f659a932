// One queue and its consumer. Each program exports `start(url, done)`, which gives `add(number)`. The consumer calls `done`.
const CONCURRENCY = 50;

export const PROGRAMS = {
  "di-http": `
    import { Injectable } from "@di-http/core";
    import { createApp, LOGGER } from "@di-http/http";
    import { Consume, JOB_BACKEND, queue, runJobs } from "@di-http/jobs";
    import { bullmq } from "@di-http/jobs/bullmq";
    import { postgres } from "@di-http/jobs/postgres";
    import * as v from "valibot";

    const Emails = queue("emails", v.object({ user: v.number(), to: v.string(), at: v.date() }));

    export async function start(url, done) {
      @Injectable({ lifetime: "scoped" })
      class MailJobs {
        @Consume(Emails, { concurrency: ${CONCURRENCY} })
        send({ data }) { done(data.user, data.at); }
      }
      const app = createApp({ jobs: [MailJobs] });
      app.container.registerValue(LOGGER, { info() {}, error: console.error });
      const backend = url?.startsWith("redis:") ? bullmq : postgres;
      if (url) app.container.registerValue(JOB_BACKEND, backend({ connection: url }));
      await runJobs(app);
      const emails = app.container.resolve(Emails);
      return (user) => emails.add({ user, to: "someone@example.com", at: new Date(user) });
    }`,

  bullmq: `
    import { createPostgresBackend, Queue, Worker } from "bullmq";

    export async function start(url, done) {
      const [connection, backend] = url.startsWith("redis:")
        ? [{ url }]
        : [{ connectionString: url, migrate: true }, createPostgresBackend];
      const emails = new Queue("emails", { connection }, backend);
      const options = { connection, concurrency: ${CONCURRENCY}, removeOnComplete: { count: 0 } };
      new Worker("emails", async ({ data }) => done(data.user, new Date(data.at)), options, backend);
      return (user) => emails.add("emails", { user, to: "someone@example.com", at: new Date(user) });
    }`,
};
