// One app for every host. Each socket has a `tag` in its query, under which a journal keeps what happened to it.
import { Container, Injectable } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import {
  Controller,
  createApp,
  GET,
  LOGGER,
  REQUEST,
  RequestParam,
  ResponseStatusError,
  Use,
  contextOf,
  type HttpRequest,
  type MiddlewareFunction,
} from "@di-http/http";
import { webSocket, type Socket, type SocketClose } from "@di-http/http/websocket";
import * as v from "valibot";

const sleep = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export const journal = new Map<string, string[]>();

const rivals = new Map<unknown, { send(text: string): void; close(): void }>();

/** One for each request. */
@Injectable({ deps: [REQUEST], lifetime: "scoped" })
class Visit {
  readonly tag: string;

  constructor(request: HttpRequest) {
    this.tag = String(request.query.tag);
  }

  note(entry: string): void {
    journal.set(this.tag, [...(journal.get(this.tag) ?? []), entry]);
  }

  [Symbol.dispose](): void {
    this.note("disposed");
  }
}

@Injectable([current(Visit)])
class Log {
  constructor(readonly visit: () => Visit) {}

  info(): void {}

  error(error: unknown): void {
    this.visit().note(`error: ${(error as Error).message}`);
  }
}

const Room = v.object({ id: v.pipe(v.number(), v.integer()) });
const Said = v.object({ text: v.string(), at: v.date(), amount: v.bigint() });
const Heard = v.object({ text: v.string(), year: v.number(), at: v.date(), amount: v.bigint() });
const Slowly = v.pipeAsync(
  v.number(),
  v.checkAsync(async (n) => (await sleep(n), true)),
);

const requireTicket: MiddlewareFunction = (request, next) => {
  if (request.headers["x-ticket"] !== "valid") throw new ResponseStatusError(401);
  return next();
};

const stamp: MiddlewareFunction = async (_, next) =>
  (await next()).setHeader("X-Stamp", "seen").cookie("a", "1").cookie("b", "2");

@Controller({ deps: [Visit, Log], lifetime: "scoped" })
class Sockets {
  constructor(
    private readonly visit: Visit,
    private readonly log: Log,
  ) {}

  readonly #close = async (_: unknown, { code, reason }: SocketClose) => {
    await sleep(1);
    this.visit.note(`close ${code} ${reason}`.trim());
  };

  readonly #echo = {
    message: (socket: Socket, message: string | Uint8Array) => socket.send(message),
    close: this.#close,
  };

  @GET("/echo")
  echo() {
    return webSocket(this.#echo);
  }

  @GET("/small")
  small() {
    return webSocket({ ...this.#echo, limit: 10 });
  }

  @GET("/private")
  @Use(requireTicket)
  private() {
    return webSocket(this.#echo);
  }

  @GET("/late")
  async late() {
    this.visit.note("asked");
    await sleep(300);
    return webSocket({ open: () => this.visit.note("open"), close: () => this.visit.note("close") });
  }

  @GET("/stamped")
  @Use(stamp)
  stamped() {
    return webSocket(this.#echo);
  }

  @GET("/shared")
  shared() {
    return webSocket({ ...this.#echo, origin: ["https://friend.example", /\.preview\.example$/] });
  }

  @GET("/protocols")
  protocols() {
    return webSocket({ protocols: ["v2", "v1"], open: (socket) => socket.send(String(socket.protocol)) });
  }

  @GET("/rooms/:id")
  @RequestParam(Room)
  room({ params }: HttpRequest<{ params: typeof Room }>) {
    return webSocket({
      receives: Said,
      sends: Heard,
      message(socket, { text, at, amount }) {
        const heard = { text, at, year: at.getUTCFullYear(), amount: amount + BigInt(params.id), password: "secret" };
        socket.send(text === "misfit" ? ({ text } as typeof heard) : heard);
      },
      close: this.#close,
    });
  }

  @GET("/async-schemas")
  asyncSchemas() {
    return webSocket({
      receives: Slowly,
      sends: Slowly,
      message(socket, n) {
        socket.send(n);
        if (n === 0) socket.close(4000);
      },
    });
  }

  /** Each message is how many milliseconds to take over it. */
  @GET("/slow")
  slow() {
    return webSocket({
      async open(socket) {
        await sleep(30);
        socket.send("open");
      },
      message: async (socket, message) => {
        await sleep(Number(message));
        this.visit.note(String(message));
        socket.send(message);
      },
      close: this.#close,
    });
  }

  @GET("/orders")
  orders(request: HttpRequest) {
    const orders: Record<string, (socket: Socket) => unknown> = {
      bye: (socket) => socket.close(),
      custom: (socket) => socket.close(4001, "é".repeat(100)),
      throw: () => JSON.parse("{"),
      reject: () => Promise.reject(new Error("rejected")),
      who: async (socket) => (await sleep(1), socket.send(`${this.log.visit() === this.visit}`)),
      header: (socket) => socket.send(`${request.headers["x-name"]} ${contextOf(request).url.pathname}`),
      signal: (socket) => socket.send(`${signal.aborted}`),
      wait: () => new Promise((resolve) => signal.addEventListener("abort", resolve)),
    };
    const { signal } = contextOf(request);
    return webSocket({
      open: () => request.query.failing && Promise.reject(new Error("no room")),
      message: (socket, order) => orders[order as string]!(socket),
      close: this.#close,
    });
  }

  /** A message names another socket, which is then closed from within this socket's scope. */
  @GET("/rivals")
  rivals(request: HttpRequest) {
    const noteScope = (what: string) =>
      this.visit.note(`${what} in ${this.log.visit() === this.visit ? "own" : "other"}`);
    contextOf(request).signal.addEventListener("abort", () => noteScope("abort"));
    return webSocket({
      sends: v.pipe(
        v.string(),
        v.check(() => (noteScope("send"), true)),
      ),
      open: (socket) => rivals.set(this.visit.tag, socket),
      message(_, tag) {
        const rival = rivals.get(tag)!;
        rival.send("bye");
        rival.close();
      },
      close: () => noteScope("close"),
    });
  }

  @GET("/failing-close")
  failingClose() {
    return webSocket({ close: () => Promise.reject(new Error("in close")) });
  }

  @GET("/heartbeat")
  heartbeat() {
    return webSocket({ ...this.#echo, heartbeat: 500 });
  }

  /** Sends far more than its backlog, and than a connection holds. */
  @GET("/firehose")
  firehose() {
    return webSocket({
      backlog: 1_000_000,
      async open(socket) {
        for (let sent = 0; sent < 400; sent++) socket.send(new Uint8Array(100_000));
      },
      close: this.#close,
    });
  }

  /** Handles no message until the socket has closed. */
  @GET("/deaf")
  deaf(request: HttpRequest) {
    const { signal } = contextOf(request);
    return webSocket({ open: () => new Promise((resolve) => signal.addEventListener("abort", resolve)) });
  }

  /** Takes no message for a while, and then answers the one that says "end" with the count. */
  @GET("/stalled")
  stalled() {
    let count = 0;
    return webSocket({
      backlog: 1_000_000,
      open: () => sleep(1500),
      message: (socket, message) => (message === "end" ? socket.send(String(count)) : count++),
      close: this.#close,
    });
  }
}

@Controller()
class Plain {
  @GET("/dispose")
  async dispose(request: HttpRequest) {
    await contextOf(request).app.dispose();
    return journal.get(String(request.query.of));
  }

  @GET("/journal/:tag")
  journal({ params }: HttpRequest) {
    return journal.get(params.tag!) ?? [];
  }
}

export function createSocketApp() {
  const container = new Container();
  container.registerFactory(LOGGER, (log) => log, { deps: [Log] });
  return createApp({ container, controllers: [Sockets, Plain] });
}
