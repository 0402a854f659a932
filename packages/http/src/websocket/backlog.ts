// Each socket has a backlog of its own. This file bounds what all the sockets of a process hold together.
import { backgroundTimer } from "./closing.js";
import type { Inbox } from "./inbox.js";
import { DEFAULT_BACKLOG } from "./options.js";
import { MESSAGE_OVERHEAD, type Transport } from "./transport.js";

/** How many full backlogs all sockets together may hold: 64 MiB by default. */
const TOTAL = 4;
/** Sockets are dropped until this many are left, so that the very next message does not begin another review. */
const AFTER_REVIEW = 3.5;
/** In milliseconds. No host tells when a client has read, so the sockets that hold something are polled. */
const REVIEW_EVERY = 500;
/** In milliseconds: how long a socket's first waiting message goes uncounted. A large broadcast needs that time. */
const HEAD_START = 2000;

/** Each backlog that holds something, with its share when it was last measured. */
const shares = new Map<Backlog, number>();
let total = 0;
let timer: ReturnType<typeof setTimeout> | undefined;

/** About how much memory waits for a client to read, in bytes. */
export function unreadOf({ bufferedAmount, bufferedWrites = 0 }: Transport): number {
  return bufferedAmount && bufferedAmount + bufferedWrites * MESSAGE_OVERHEAD;
}

/** What one socket holds, as a part of the total. It is made when the socket first holds something. */
export class Backlog {
  readonly #transport: Transport;
  readonly #capacity: number;
  readonly #drop: () => void;
  #inbox: Inbox | undefined;
  /** When the socket last began to hold something. */
  #since = 0;
  #firstMessage = 0;
  #isReleased = false;

  /** `drop` must let go of all that the socket holds. */
  constructor(transport: Transport, capacity: number, drop: () => void) {
    this.#transport = transport;
    // A larger backlog raises the total with it, and a smaller one does not lower it.
    this.#capacity = Math.max(capacity, DEFAULT_BACKLOG);
    this.#drop = drop;
  }

  /** Counts a message that the client has not read. `isFirst` says that no other was waiting. */
  sent(isFirst: boolean): void {
    this.#record(isFirst);
    timer ??= Backlog.#reviewLater();
  }

  /** Counts the messages that wait for a handler. */
  received(inbox: Inbox, isFirst: boolean): void {
    this.#inbox = inbox;
    this.#record(isFirst);
  }

  /** Stops counting a socket for good. */
  release(): void {
    this.#isReleased = true;
    this.#forget();
  }

  get #bytes(): number {
    return unreadOf(this.#transport) + (this.#inbox?.size ?? 0);
  }

  #forget(): void {
    total -= shares.get(this) ?? 0;
    shares.delete(this);
  }

  #measure(now: number): void {
    const bytes = this.#bytes;
    if (!bytes) return this.#forget();
    const uncounted = now - this.#since < HEAD_START ? this.#firstMessage : 0;
    const share = Math.max(bytes - uncounted, 0) / this.#capacity;
    total += share - (shares.get(this) ?? 0);
    shares.set(this, share);
  }

  #record(isFirst: boolean): void {
    if (this.#isReleased) return;
    const now = Date.now();
    if (isFirst || !shares.has(this)) {
      this.#since = now;
      this.#firstMessage = isFirst ? unreadOf(this.#transport) : 0;
    }
    this.#measure(now);
    if (total > TOTAL) Backlog.#review();
  }

  /** Measures every backlog anew. If they are too much, drops the sockets that have held the most for the longest. */
  static #review(): void {
    const now = Date.now();
    for (const backlog of shares.keys()) backlog.#measure(now);
    if (total <= AFTER_REVIEW) return;
    const ranked = Array.from(shares, ([backlog, share]) => ({ backlog, cost: share * (now - backlog.#since + 1) }));
    for (const { backlog } of ranked.sort((a, b) => b.cost - a.cost)) {
      if (total <= AFTER_REVIEW) return;
      backlog.release();
      backlog.#drop();
    }
  }

  static #reviewLater(): ReturnType<typeof setTimeout> {
    return backgroundTimer(() => {
      Backlog.#review();
      timer = shares.size ? Backlog.#reviewLater() : undefined;
    }, REVIEW_EVERY);
  }
}
