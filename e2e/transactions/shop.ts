// A web process or a worker process of the chaos test. An order is a row and a job; the job writes a row of its own.
import { Injectable, useContainer } from "@di-http/core";
import { listen } from "@di-http/express";
import { Around, Controller, createApp, LOGGER, POST, ResponseEntity, type HttpRequest } from "@di-http/http";
import { Consume, JOB_BACKEND, queue, runJobs, type Job, type Queue } from "@di-http/jobs";
import { postgres } from "@di-http/jobs/postgres";
import pg, { type PoolClient } from "pg";
import * as v from "valibot";
import { onPg, POOL } from "./pg.js";

const [role, connectionString] = process.argv.slice(2);
const Tx = onPg.querying;
const Receipts = queue("receipts", v.number(), { attempts: 100, backoff: 20 });

@Controller({ deps: [Tx, Receipts], lifetime: "scoped" })
class Orders {
  constructor(
    private readonly tx: PoolClient,
    private readonly receipts: Queue<typeof Receipts>,
  ) {}

  /** A third of the orders fail once both are written: by a throw, by a status, or at the commit. */
  @POST("/:id")
  @Around(Tx)
  async place({ params }: HttpRequest) {
    const id = Number(params.id);
    await this.receipts.add(id);
    await this.tx.query("insert into orders values ($1, $2)", [id, id % 9 === 6 ? "nobody" : null]);
    if (id % 9 === 0) throw new Error("The order fails.");
    return ResponseEntity.status(id % 9 === 3 ? 409 : 201).body({ id });
  }
}

@Injectable({ deps: [Tx], lifetime: "scoped" })
class Receipting {
  constructor(private readonly tx: PoolClient) {}

  @Consume(Receipts, { concurrency: 8 })
  @Around(Tx)
  async send({ data }: Job<typeof Receipts>) {
    await this.tx.query("insert into receipts values ($1)", [data]);
  }
}

const ignore = () => {};
const pool = new pg.Pool({ connectionString, max: 8 });
pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
useContainer()
  .registerValue(POOL, pool)
  .registerValue(JOB_BACKEND, postgres({ connection: pool, stalledAfter: 1000 }))
  .registerValue(LOGGER, { info: ignore, error: ignore });

process.on("disconnect", () => process.exit(1));
if (role === "web") process.send!((await listen(createApp({ controllers: [Orders] }), { port: 0 })).url);
else await runJobs(createApp({ jobs: [Receipting] })).then(() => process.send!("running"));
