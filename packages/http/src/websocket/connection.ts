import type { Schema } from "@di-http/schema/internal";
import type { Exchange } from "../pipeline/exchange.js";
import { bytesOf, type Content } from "../protocol/content.js";
import { after, isPending, type MaybePromise } from "../maybe-promise.js";
import { Backlog, unreadOf } from "./backlog.js";
import {
  BROKEN,
  closeOf,
  endsWithin,
  GOING_AWAY,
  INTERNAL_ERROR,
  INVALID_DATA,
  NORMAL,
  PATIENCE,
  POLICY_VIOLATION,
  TOO_LARGE,
} from "./closing.js";
import { startBeating, stopBeating } from "./heartbeat.js";
import { Inbox } from "./inbox.js";
import { readerOf, writerOf, type Reader, type Reading, type Writer } from "./messages.js";
import { backlogOf, heartbeatOf, limitOf, type Options } from "./options.js";
import type { Socket, SocketClose } from "./socket.js";
import type { Listener, Transport } from "./transport.js";

/** With this many bytes waiting for the handler, a host that can stops reading. */
const PAUSE_AT = 64 * 1024;

/** A character takes at most three bytes, so most text need not be measured. */
function exceeds(content: Content, limit: number): boolean {
  return content.length > limit || (content.length * 3 > limit && bytesOf(content).length > limit);
}

/**
 * One socket, on any host. It runs `open`, each message and then `close`, one at a time and in the request's scope.
 * Users see it as a `Socket`, and the host as a `Listener`.
 */
export class Connection implements Socket<Schema>, Listener {
  readonly protocol: string | undefined;
  readonly #exchange: Exchange;
  readonly #options: Options;
  readonly #read: Reader;
  readonly #write: Writer;
  readonly #release: () => void;
  #transport: Transport | undefined;
  /** Made when a message first has to wait. */
  #inbox: Inbox | undefined;
  #backlog: Backlog | undefined;
  /** The async handler that is under way. */
  #running: Promise<void> | undefined;
  /** The last send, while an async schema holds it up. */
  #sending: Promise<void> | undefined;
  /** Set by the side that closes first. */
  #closed: SocketClose | undefined;
  #isBusy = false;
  #isPaused = false;
  #awaitsPong = false;
  /** Waiting messages have been thrown away, and the socket must close as soon as it can. */
  #isOverrun = false;

  /** `release` is called when the last handler has finished. */
  constructor(exchange: Exchange, options: Options, protocol: string | undefined, release: () => void) {
    this.protocol = protocol;
    this.#exchange = exchange;
    this.#options = options;
    this.#read = readerOf(options.receives, exchange.settings);
    this.#write = writerOf(options.sends, exchange.settings);
    this.#release = release;
  }

  get bufferedAmount(): number {
    return this.#closed ? 0 : this.#transport!.bufferedAmount;
  }

  send(message: unknown): void {
    if (this.#closed) return;
    let content: MaybePromise<Content>;
    try {
      // The schema's own checks and transforms belong to this socket, whoever sends.
      content = this.#options.sends ? this.#exchange.inScope(() => this.#write(message)) : this.#write(message);
    } catch (error) {
      // Not thrown: the caller may be a timer, or another socket's handler.
      return this.#fail(error);
    }
    if (this.#sending || isPending(content)) this.#transmitInTurn(content);
    else this.#transmit(content);
  }

  close(code = NORMAL, reason = ""): void {
    const event = closeOf(code, reason);
    if (this.#closed) return;
    const transport = this.#transport!;
    if (this.#sending) void this.#sending.then(() => transport.close(event.code, event.reason));
    else transport.close(event.code, event.reason);
    this.#inbox?.clear();
    this.#end(event);
  }

  opened(transport: Transport): void {
    this.#transport = transport;
    const interval = heartbeatOf(this.#options);
    if (transport.ping && interval) startBeating(this, interval);
    this.#run(() => this.#options.open?.(this));
  }

  received(content: Content): void {
    if (this.#closed) return;
    this.#awaitsPong = false;
    if (!this.#isBusy) return this.#run(() => this.#handle(content));

    const inbox = (this.#inbox ??= new Inbox());
    const transport = this.#transport!;
    const waiting = inbox.size;
    if (this.#isOverrun || (!transport.pause && waiting > backlogOf(this.#options))) return this.#refuseFastSender();
    inbox.add(content);
    if (!transport.pause) this.#counted().received(inbox, !waiting && !transport.bufferedAmount);
    else if (inbox.size > PAUSE_AT && !this.#isPaused) {
      this.#isPaused = true;
      transport.pause();
    }
  }

  heard(): void {
    this.#awaitsPong = false;
    // The host answers each ping, whether or not the client reads.
    const waiting = this.#closed ? 0 : unreadOf(this.#transport!);
    if (waiting > backlogOf(this.#options)) this.#dropSlowReader();
    else if (waiting) this.#counted().sent(false);
  }

  /** What the client sent before it left is still handled. */
  ended(code: number, reason: string): void {
    this.#end({ code, reason });
  }

  shutDown(): void {
    if (this.#transport) this.close(GOING_AWAY, "The server is shutting down.");
  }

  beat(): void {
    // A paused socket reads no pong.
    if (this.#awaitsPong && !this.#isPaused) return this.#drop(BROKEN, "The client did not answer a ping.");
    this.#awaitsPong = !this.#isPaused;
    this.#transport!.ping!();
  }

  /** Runs a handler, and after it whatever has come to wait meanwhile. */
  #run(handler: (() => unknown) | undefined): void {
    this.#isBusy = true;
    for (; handler; handler = this.#next()) {
      try {
        const result = this.#exchange.inScope(handler);
        if (isPending(result)) return void (this.#running = this.#await(result));
      } catch (error) {
        this.#fail(error);
      }
    }
    this.#isBusy = false;
    this.#running = undefined;
  }

  async #await(result: PromiseLike<unknown>): Promise<void> {
    try {
      await result;
    } catch (error) {
      this.#fail(error);
    }
    this.#run(this.#next());
  }

  #next(): (() => unknown) | undefined {
    if (this.#isOverrun) this.#refuseFastSender();
    const content = this.#inbox?.take();
    if (content !== undefined) return () => this.#handle(content);
    this.#resume();
    return undefined;
  }

  #resume(): void {
    if (!this.#isPaused) return;
    this.#isPaused = this.#awaitsPong = false;
    this.#transport!.resume!();
  }

  #handle(content: Content): unknown {
    const limit = limitOf(this.#options);
    if (exceeds(content, limit)) return this.#refuse(TOO_LARGE, `A message may have at most ${limit} bytes.`);
    return after(this.#read(content), Connection.#deliver, this);
  }

  static #deliver(this: void, reading: Reading, connection: Connection): unknown {
    if (reading.fault !== undefined) return connection.#refuse(INVALID_DATA, reading.fault);
    return connection.#options.message?.(connection, reading.value);
  }

  /** No later message is handled, even if the client has closed already. */
  #refuse(code: number, reason: string): void {
    this.#inbox?.clear();
    this.close(code, reason);
  }

  #refuseFastSender(): void {
    this.#refuse(POLICY_VIOLATION, "Messages came faster than they were handled.");
  }

  #fail(error: unknown): void {
    this.#exchange.report(error);
    this.#refuse(INTERNAL_ERROR, "Internal error");
  }

  #transmit(content: Content): void {
    const transport = this.#transport!;
    const waiting = unreadOf(transport);
    if (waiting > backlogOf(this.#options)) return this.#dropSlowReader();
    transport.send(content);
    if (transport.bufferedAmount) this.#counted().sent(!waiting);
  }

  #transmitInTurn(content: MaybePromise<Content>): void {
    const sending: Promise<void> = Promise.allSettled([this.#sending, content])
      .then(async () => this.#transmit(await content))
      .catch((error: unknown) => this.#fail(error))
      .then(() => {
        if (this.#sending === sending) this.#sending = undefined;
      });
    this.#sending = sending;
  }

  #counted(): Backlog {
    return (this.#backlog ??= new Backlog(this.#transport!, backlogOf(this.#options), () => this.#makeRoom()));
  }

  /** All sockets together hold too much, and this socket has been chosen to go. */
  #makeRoom(): void {
    const transport = this.#transport!;
    this.#inbox?.clear();
    if (unreadOf(transport)) this.#dropSlowReader();
    else if (transport.isPrivate) this.#isOverrun = true;
    else this.#refuseFastSender();
  }

  #dropSlowReader(): void {
    this.#drop(POLICY_VIOLATION, "The client did not read what was sent to it.");
  }

  /** For a client that would never get a closing handshake. */
  #drop(code: number, reason: string): void {
    const transport = this.#transport!;
    if (!transport.terminate) return this.close(code, reason);
    this.#end({ code, reason });
    transport.terminate();
  }

  #end(event: SocketClose): void {
    if (this.#closed) return;
    this.#closed = event;
    stopBeating(this, heartbeatOf(this.#options));
    // The client's answer to a close has to be read.
    this.#resume();
    // Abort listeners run at once, and the caller may be another socket's handler.
    this.#exchange.abort();
    void this.#finish(event);
  }

  async #finish(event: SocketClose): Promise<void> {
    // Always a wait, so that `close` never runs inside the code that closed the socket, such as a loop over a room.
    await Promise.resolve();
    while (this.#running && (await this.#waitFor(this.#running, "An open or message handler")));
    this.#inbox?.clear();
    if (this.#sending && !(await this.#waitFor(this.#sending, "The schema of a sent message")))
      this.#transport!.close(INTERNAL_ERROR, "Internal error");
    if (this.#transport && this.#options.close) await this.#waitFor(this.#callClose(event), "The close handler");
    // What is still unread stays counted where dropping the connection would free it.
    if (!this.#transport?.terminate || !unreadOf(this.#transport)) this.#backlog?.release();
    this.#release();
  }

  async #callClose(event: SocketClose): Promise<void> {
    try {
      await this.#exchange.inScope(() => this.#options.close!(this, event));
    } catch (error) {
      this.#exchange.report(error);
    }
  }

  /** Work that hangs would keep the scope, and all that it holds, for ever. Gives whether the work ended. */
  async #waitFor(work: Promise<void>, subject: string): Promise<boolean> {
    if (await endsWithin(work, PATIENCE)) return true;
    const dropped = this.#inbox?.size ? " The messages that waited for it are dropped." : "";
    this.#exchange.report(new Error(`${subject} of a closed socket did not finish within ${PATIENCE} ms.${dropped}`));
    return false;
  }
}
