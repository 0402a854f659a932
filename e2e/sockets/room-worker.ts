// A chat, with a Durable Object for each room. The Worker's own app consumes the jobs that the rooms add.
import { Injectable } from "@di-http/core";
import { Controller, createApp, GET, mount, route } from "@di-http/http";
import { webSocket, type Socket } from "@di-http/http/websocket";
import { toWorker, WORKER_ENV, type WorkerEnv } from "@di-http/itty";
import { DURABLE_STATE, durableObject, type DurableState } from "@di-http/itty/cloudflare";
import { Consume, queue, type Job, type Queue } from "@di-http/jobs";
import * as v from "valibot";

const Notices = queue("notices", v.string());

@Injectable([DURABLE_STATE, Notices])
class Members {
  readonly sockets = new Set<Socket>();
  /** Kept in memory, so an eviction empties it. */
  readonly events: string[] = [];

  constructor(
    readonly state: DurableState,
    private readonly notices: Queue<typeof Notices>,
  ) {}

  async notify(event: string): Promise<void> {
    this.events.push(event);
    const topic = await this.state.storage.get<string>("topic");
    await this.notices.add(`${topic}: ${this.events.join(", ")}`);
  }
}

@Controller({ prefix: "/rooms/:room", deps: [Members] })
class Chat {
  constructor(private readonly members: Members) {}

  @GET("/socket")
  join() {
    const { sockets } = this.members;
    return webSocket({
      open: (socket) => sockets.add(socket),
      message: (_, message) => sockets.forEach((member) => member.send(message)),
      close: (socket) => sockets.delete(socket),
    });
  }

  @GET("/size")
  size() {
    return this.members.sockets.size;
  }

  @GET("/request")
  request() {
    return this.members.notify("request");
  }
}

export class Room extends durableObject({ controllers: [Chat] }) {
  topic(topic: string) {
    return this.ctx.storage.put("topic", topic);
  }

  call() {
    return this.app.run((scope) => scope.resolve(Members).notify("call"));
  }

  remind(delay: string) {
    return this.ctx.storage.setAlarm(Date.now() + Number(delay));
  }

  alarm() {
    return this.app.run((scope) => scope.resolve(Members).notify("alarm"));
  }

  evict() {
    this.ctx.abort("evicted");
  }
}

/** No route leads to the queue, so the app first meets it in a run. */
export class Reminder extends durableObject() {
  call() {
    return this.app.run((scope) => scope.resolve(Notices).add("reminder"));
  }
}

type Stub = Record<string, (argument: unknown) => Promise<Response>>;

/** `/rooms/a/size` is a request to room `a`, and `/rooms/a/rpc/topic/cats` a call of its method. */
@Injectable([WORKER_ENV])
class Rooms {
  constructor(private readonly env: WorkerEnv) {}

  async fetch(request: Request): Promise<Response> {
    const [, , name, kind, method, argument] = new URL(request.url).pathname.split("/");
    const objects = this.env[name === "reminder" ? "REMINDER" : "ROOM"] as { getByName(name: string): Stub };
    const stub = objects.getByName(name!);
    if (kind !== "rpc") return stub.fetch!(request);
    return Response.json(await stub[method!]!(argument).then(() => "done", String));
  }
}

const consumed: string[] = [];

@Injectable()
class NoticeJobs {
  @Consume(Notices)
  note({ data }: Job<typeof Notices>) {
    consumed.push(data);
  }
}

export default toWorker(
  createApp({
    routes: [mount("/rooms", Rooms), route({ method: "GET", path: "/consumed", handler: () => consumed.splice(0) })],
    jobs: [NoticeJobs],
  }),
);
