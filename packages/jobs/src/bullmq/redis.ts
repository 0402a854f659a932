// All that is Redis's own: ioredis's settings, outages and failovers. The other files here know only BullMQ.
import { setImmediate as turn } from "node:timers/promises";
import { createRedisBackend } from "bullmq";
import { Redis, type RedisOptions } from "ioredis";
import type { JobBackend } from "../backends/backend.js";
import { requireCount } from "../define/numbers.js";
import { checkOptions } from "../define/options.js";
import type { Log } from "../run/log.js";
import { within } from "../run/timers.js";
import { BullMqBackend } from "./backend.js";
import { newsFilter, type Connection, type Purpose } from "./connection.js";

/** Options of `bullmq`. */
export interface BullMqOptions {
  /** A Redis URL, ioredis's options, or an ioredis client, whose settings are copied. */
  connection: string | (RedisOptions & { url?: string | undefined }) | Redis;
  /** Starts every key. Apps that share a Redis but not their jobs each need their own. `"bull"` by default. */
  prefix?: string | undefined;
  /** In milliseconds: a job whose process shows no life for this long goes to another. 30,000 by default. */
  stalledAfter?: number | undefined;
}

const OPTIONS = ["connection", "prefix", "stalledAfter"];

/** BullMQ needs commands to wait out an outage, and an idle worker's command to block for seconds. */
const REQUIRED = {
  maxRetriesPerRequest: null,
  enableOfflineQueue: true,
  enableReadyCheck: true,
  autoResendUnfulfilledCommands: true,
  lazyConnect: false,
  commandTimeout: undefined,
  socketTimeout: undefined,
  blockingTimeout: undefined,
};

/** What a primary that has become a replica answers. It keeps its connections open. */
const DEMOTED = /\b(?:READONLY|UNBLOCKED|MASTERDOWN)\b/;
/** What `reconnectOnError` returns to have the command sent again on the new connection. */
const RESEND = 2;
/** In milliseconds: the wait between tries where the given strategy gives up, or the address leads to a replica. */
const RETRY_DELAY = 500;
/** In seconds: how long Redis may owe an answer before its socket is dropped. An idle worker blocks for up to ten. */
const LONGEST_SILENCE = 5;
const LONGEST_BLOCK = 10;

/** A client that holds the given settings. One made here never connects. */
function templateOf(given: BullMqOptions["connection"]): Redis {
  if (typeof given === "string") return new Redis(given, { lazyConnect: true });
  if ("duplicate" in given) return given;
  const { url, ...options } = { ...given, lazyConnect: true };
  return url ? new Redis(url, options) : new Redis(options);
}

/**
 * Has the commands of one turn leave in one system call. Writing each alone is a third of what a job costs, and saving
 * that pays for validation and the scope: see the benchmark's `jobs` case.
 */
function gatherWrites(socket: Redis["stream"]): void {
  const write = socket.write.bind(socket) as (...args: unknown[]) => boolean;
  const uncork = (): void => socket.uncork();
  socket.write = (...args: unknown[]): boolean => {
    if (!socket.writableCorked) {
      socket.cork();
      process.nextTick(uncork);
    }
    return write(...args);
  };
}

/**
 * Drops the socket of a Redis that owes an answer and says nothing, as a lost primary does, so that ioredis dials again.
 * It counts beats, since ioredis's own `socketTimeout` would blame Redis for a job that blocks this process.
 */
function dropWhenSilent(client: Redis, seconds: number): NodeJS.Timeout {
  let bytesRead = 0;
  let silentFor = 0;
  const beat = (): void => {
    const isOwed = ["connect", "ready"].includes(client.status) && client.commandQueue.length > 0;
    silentFor = isOwed && client.stream.bytesRead === bytesRead ? silentFor + 1 : 0;
    bytesRead = client.stream?.bytesRead;
    if (silentFor < seconds) return;
    silentFor = 0;
    client.stream.destroy(new Error(`Redis has not answered for ${seconds} seconds.`));
  };
  return setInterval(beat, 1000).unref();
}

class RedisConnection implements Connection {
  readonly server = "Redis";
  readonly namespace = "prefix";
  readonly factory = createRedisBackend;
  readonly options: Connection["options"];
  outage: Error | undefined;
  readonly #client: Redis;
  readonly #log: Log;
  readonly #purpose: string;
  readonly #waiting = new Set<() => void>();
  readonly #watchdogs: NodeJS.Timeout[] = [];
  readonly #isNews = newsFilter();
  /** The answer that showed Redis to be a replica, until a primary is found. */
  #demotion: Error | undefined;
  #closed = false;

  constructor({ connection, prefix = "bull" }: BullMqOptions, purpose: Purpose, log: Log) {
    this.#purpose = `to ${purpose} jobs`;
    this.#log = log;
    const template = templateOf(connection);
    const client = template.duplicate({ ...REQUIRED, ...this.#reconnection(template.options) });
    this.#client = client.setMaxListeners(Infinity);
    this.options = { connection: client, prefix };

    client.on("error", this.report).on("ready", () => {
      // Each command that a replica refuses adds a listener.
      gatherWrites(client.stream.setMaxListeners(Infinity));
      if (this.#demotion) void this.#findPrimary();
      else this.#recover();
    });
    this.#watchdogs.push(dropWhenSilent(client, LONGEST_SILENCE));
    // Each of BullMQ's workers blocks on a duplicate.
    const duplicate = client.duplicate.bind(client);
    client.duplicate = ((overrides?: RedisOptions): Redis => {
      const blocking = duplicate(overrides);
      this.#watchdogs.push(dropWhenSilent(blocking, LONGEST_BLOCK + LONGEST_SILENCE));
      return blocking;
    }) as Redis["duplicate"];
  }

  get isReady(): boolean {
    return this.#client.status === "ready" && !this.#demotion;
  }

  readonly report = (error: Error): void => {
    if (this.#closed || this.outage) return;
    if (!this.isReady || this.#client.stream.destroyed) {
      this.outage = error;
      void this.#log.error(error, `Redis cannot be reached ${this.#purpose}. Trying again`);
    } else if (this.#isNews(error)) void this.#log.error(error, "BullMQ reported an error");
  };

  ready(milliseconds: number): Promise<boolean> {
    return new Promise((resolve) => {
      const proceed = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(proceed);
        resolve(this.isReady);
      };
      const timer = setTimeout(proceed, milliseconds);
      this.#waiting.add(proceed);
      if (this.isReady) proceed();
    });
  }

  onReady(listener: () => void): void {
    this.#waiting.add(listener);
  }

  async claim(queue: string, claimant: string, milliseconds: number): Promise<string | undefined> {
    const key = `${this.options.prefix}:${queue}:claimant`;
    const [previous] = await Promise.all([this.#client.getset(key, claimant), this.#client.pexpire(key, milliseconds)]);
    return previous ?? undefined;
  }

  /** Two round trips, since the answer to a job's end may bring another job, to be put back. */
  async flush(milliseconds: number): Promise<void> {
    const roundTrip = (): Promise<unknown> => turn().then(() => this.#client.ping());
    if (this.isReady) await within(milliseconds, Promise.allSettled([roundTrip().then(roundTrip)]));
  }

  close(): void {
    this.#closed = true;
    for (const proceed of this.#waiting) proceed();
    for (const watchdog of this.#watchdogs) clearInterval(watchdog);
    this.#client.disconnect();
  }

  /** The given strategies set the pace, but may not give up: a consumer that did would stay stopped. */
  #reconnection({ retryStrategy, sentinelRetryStrategy, reconnectOnError }: RedisOptions): RedisOptions {
    const unending = (strategy: RedisOptions["retryStrategy"]) => (tries: number) => {
      const delay = strategy?.(tries);
      return typeof delay === "number" && !this.#demotion ? delay : RETRY_DELAY;
    };
    return {
      retryStrategy: unending(retryStrategy),
      sentinelRetryStrategy: unending(sentinelRetryStrategy),
      reconnectOnError: (error) => {
        if (!DEMOTED.test(error.message)) return reconnectOnError?.(error) ?? false;
        const wasReady = this.isReady;
        this.#demotion = error;
        // A worker's own connection may be the first to hear.
        if (wasReady) void this.#findPrimary();
        return RESEND;
      },
    };
  }

  /** Dials again while the address leads to a replica, as it may for a while after a failover. */
  async #findPrimary(): Promise<void> {
    const replication = await this.#client.info("replication").catch(() => "");
    if (this.#closed || !this.#demotion) return;
    if (!replication.includes("role:slave")) return this.#recover();
    this.report(this.#demotion);
    this.#client.disconnect(true);
  }

  #recover(): void {
    if (this.outage) void this.#log.info({ backend: "bullmq" }, `Redis can be reached again ${this.#purpose}`);
    this.outage = this.#demotion = undefined;
    for (const proceed of this.#waiting) proceed();
  }
}

/**
 * Keeps jobs and schedules in Redis, for any number of processes. It needs the packages `bullmq` and `ioredis`.
 *
 * @example
 * useContainer().registerValue(JOB_BACKEND, bullmq({ connection: "redis://localhost:6379" }));
 */
export function bullmq(options: BullMqOptions): JobBackend {
  checkOptions("bullmq", options, OPTIONS);
  const { connection, stalledAfter = 30_000 } = options ?? {};
  // Given nothing, ioredis would try localhost, which hides an unset variable.
  const isUnset = !connection || (typeof connection === "object" && Object.values(connection).every((value) => !value));
  if (isUnset) throw new TypeError("bullmq needs a connection: a Redis URL, ioredis's options or an ioredis client.");
  requireCount(stalledAfter, "stalledAfter");
  return { open: (log) => new BullMqBackend((purpose) => new RedisConnection(options, purpose, log), stalledAfter) };
}
