import { quoteSchemaName, type PgPool, type PgPoolClient, type PgQueryResult } from "bullmq";
import pg, { type PoolClient, type PoolConfig, type QueryConfig } from "pg";

/** In milliseconds: how long a statement waits for a connection, and how long for its answer. */
const CONNECT_TIMEOUT = 3000;
const QUERY_TIMEOUT = 15_000;

/** Whether a statement failed for want of a server. The classes are a broken connection, and a server that is stopping. */
export function isOutage(error: unknown): boolean {
  const { severity, code = "" } = error as Partial<pg.DatabaseError>;
  return !severity || /^(?:08|57P|53300|25006)/.test(code);
}

/** Connections of our own, since each has BullMQ's schema as its `search_path`. */
export class SchemaPool {
  readonly #pool: pg.Pool;
  /** A client that listens is never given back, so it must not take up a place in the other pool. */
  readonly #listeners: pg.Pool;
  readonly #schema: string;
  readonly #clients = new Set<PoolClient>();

  constructor(config: PoolConfig, schema: string, onError: (error: Error) => void) {
    const open = (): pg.Pool =>
      new pg.Pool({ connectionTimeoutMillis: CONNECT_TIMEOUT, keepAlive: true, ...config }).on("error", onError);
    this.#pool = open();
    this.#listeners = open();
    this.#schema = quoteSchemaName(schema);
  }

  /** Lends a client to `work`. */
  async use<Result>(work: (client: PoolClient) => Promise<Result>): Promise<Result> {
    const client = await this.#pool.connect();
    let isBroken = true;
    try {
      if (!this.#clients.has(client)) await this.#adopt(client).query(timed(`set search_path to ${this.#schema}`));
      const result = await work(client).catch((error: unknown) => {
        isBroken = isOutage(error);
        throw error;
      });
      isBroken = false;
      return result;
    } finally {
      client.release(isBroken);
    }
  }

  query(text: string, values?: unknown[]): Promise<PgQueryResult> {
    return this.use((client) => client.query(timed(text, values)));
  }

  /** The one client that all the workers of a process listen on. */
  async listener(): ReturnType<PgPool["connect"]> {
    const client = this.#adopt(await this.#listeners.connect()).setMaxListeners(Infinity);
    // Each worker sends its own LISTEN, and pg wants one statement at a time.
    const send = client.query.bind(client) as (config: QueryConfig) => Promise<PgQueryResult>;
    let last: Promise<unknown> = Promise.resolve();
    const query = (text: string, values?: unknown[]): Promise<unknown> =>
      (last = Promise.allSettled([last]).then(() => send(timed(text, values))));
    return Object.assign(client, { query }) as unknown as PgPoolClient;
  }

  /** Resolves once the pools have closed, which a server that does not answer prevents until `destroy`. */
  async end(): Promise<void> {
    await Promise.all([this.#pool.end(), this.#listeners.end()]);
  }

  destroy(): void {
    // BullMQ takes every listener off its client as it closes.
    for (const client of this.#clients)
      (client.on("error", ignore) as unknown as pg.Client).connection.stream.destroy();
  }

  /** The statement that was under way reports a lost connection. Without a listener, the process would end. */
  #adopt(client: PoolClient): PoolClient {
    this.#clients.add(client);
    return client.on("error", ignore).on("end", () => this.#clients.delete(client));
  }
}

function ignore(): void {}

const timed = (text: string, values: unknown[] = []): QueryConfig =>
  ({ text, values, query_timeout: QUERY_TIMEOUT }) as QueryConfig;
