import { contextOf, Controller, createApp, GET, type HttpRequest, POST } from "@di-http/http";
import { json, toIttyHandler, toWorker, TypedRouter, WORKER_ENV, type WorkerEnv } from "@di-http/itty";
import { AutoRouter, withContent } from "itty-router";

declare const WebSocketPair: new () => Record<0 | 1, { accept(): void; send(text: string): void }>;

@Controller({ deps: [WORKER_ENV] })
class Greetings {
  #count = 0;

  constructor(private readonly env: WorkerEnv) {}

  @GET("/greeting")
  greet() {
    return `${String(this.env.GREETING)} ${++this.#count}`;
  }

  @GET("/socket")
  socket() {
    const { 0: client, 1: server } = new WebSocketPair();
    server.accept();
    server.send("welcome");
    return new Response(null, { status: 101, webSocket: client } as ResponseInit);
  }
}

@Controller("/auto")
class Echo {
  @POST("/:id")
  echo(request: HttpRequest) {
    return { id: request.params.id, body: request.body, ip: contextOf(request).ip };
  }
}

const typed = TypedRouter();
typed.post("/typed", ({ content }) => json(content));
typed.all("/auto/*", AutoRouter({ before: [withContent] }).all("*", toIttyHandler(Echo)).fetch);

export default toWorker(createApp({ controllers: [Greetings] }), { fallback: typed });
