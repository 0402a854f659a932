// An app whose one piece of work, which each case writes, runs in a transaction as a request, a job or a task.
import { Container, Injectable } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import { listen } from "@di-http/express";
import { Around, contextOf, createApp, LOGGER, route, Timeout } from "@di-http/http";
import { Consume, JOB_BACKEND, queue, type Job, type JobBackend } from "@di-http/jobs";
import pg from "pg";
import * as v from "valibot";
import { onTestFinished } from "vitest";
import { POOL, type Library } from "./pg.js";

export const KINDS = ["request", "job", "task"] as const;

/** A note that says "refused" breaks a deferred constraint, and one that says "slow" has its commit wait for a lock. */
export const SCHEMA = `
  create table notes (text text primary key);
  create function at_commit() returns trigger language plpgsql as $$ begin
    if new.text = 'refused' then raise exception 'The commit is refused.'; end if;
    if new.text = 'slow' then perform pg_advisory_xact_lock(1); end if;
    return null;
  end $$;
  create constraint trigger at_commit after insert on notes initially deferred for each row execute function at_commit();
`;

const Steps = queue("steps", v.null(), { attempts: 1 });
export const Mails = queue("mails", v.string());

export interface Setup {
  url: string;
  library: Library;
  kind: (typeof KINDS)[number];
  timeout?: number;
  hasQuery?: boolean;
  backend?: JobBackend;
}

export async function openWorld({ url, library, kind, timeout = Infinity, hasQuery, backend }: Setup) {
  const Tx = hasQuery ? library.querying : library.plain;
  // With one connection, a statement that outlives its transaction would land in the next.
  const pool = new pg.Pool({ connectionString: url, max: 1 }).on("error", () => {});
  const observer = new pg.Client(url);
  await observer.connect();
  await observer.query("truncate notes");

  const errors: string[] = [];
  const mailed: { id: string; text: string }[] = [];
  let work: (signal: AbortSignal) => unknown;
  let settle: (outcome: string) => void;

  @Injectable([current(Tx)])
  class Notes {
    constructor(readonly tx: () => unknown) {}
  }

  @Injectable([Notes])
  class Jobs {
    constructor(readonly notes: Notes) {}

    @Consume(Steps)
    @Timeout(timeout)
    @Around((run, next) => {
      let outcome = "done";
      run.onError((error) => (outcome = String(error)));
      run.onEnd(() => settle(outcome));
      return next();
    })
    @Around(Tx)
    step({ signal }: Job) {
      return work(signal);
    }

    @Consume(Mails)
    mail({ id, data }: Job<typeof Mails>) {
      mailed.push({ id, text: data });
    }
  }

  const container = new Container().registerValue(POOL, pool).registerValue(LOGGER, {
    info() {},
    error: (error, message) => errors.push(`${message}: ${String(error)}`),
  });
  if (backend) container.registerValue(JOB_BACKEND, backend);
  const handler = (request: object) => work(contextOf(request as never).signal);
  const routes = [route({ method: "POST", path: "/", around: [Tx], handler })];
  const app = createApp({ container, routes, jobs: [Jobs], timeout });
  const server = await listen(app, { port: 0, signals: false });
  onTestFinished(async () => {
    await server.close();
    await Promise.all([pool.end(), observer.end()]);
  });
  const { tx } = container.resolve(Notes);

  return {
    app,
    pool,
    observer,
    errors,
    mailed,
    tx,
    mails: container.resolve(Mails),
    note: (text: string) => library.prepare(tx(), text)(),
    /** What another connection sees, once the pool's has no transaction open. */
    committed: async (): Promise<string[]> => {
      await pool.query("select");
      return (await observer.query("select text from notes order by text")).rows.map(({ text }) => text);
    },
    /** Gives "done", or else the status and body of the answer, or the error of the job or the task. */
    perform: async (given: typeof work, signal?: AbortSignal): Promise<string> => {
      work = given;
      if (kind === "task")
        return app.run(() => work(new AbortController().signal), { around: [Tx] }).then(() => "done", String);
      if (kind === "job")
        return new Promise((resolve) => {
          settle = resolve;
          void container.resolve(Steps).add(null);
        });
      const response = await fetch(server.url, { method: "POST", signal });
      return response.ok ? "done" : `${response.status} ${await response.text()}`;
    },
  };
}
