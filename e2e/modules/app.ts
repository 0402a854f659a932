// One app for every host, whose modules take the host's other events beside its jobs and sockets.
import { Injectable } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import { Controller, contextOf, createApp, defineModule, GET, LOGGER, Timeout, type HttpRequest } from "@di-http/http";
import { webSocket } from "@di-http/http/websocket";
import { Consume, Cron, queue, type Job } from "@di-http/jobs";
import * as v from "valibot";

export const seen: string[] = [];
const note = (entry: string) => void seen.push(entry);

export const Greetings = queue("greetings", v.string());

/** Stands for a run. It says whether `current` shows that same run when the run is aborted, and when it is disposed. */
@Injectable({ lifetime: "scoped" })
export class Witness {
  name = "";
  active = (): unknown => undefined;

  testify(moment: string) {
    note(`${this.name} ${moment} in ${(this.active() as Witness).name}`);
  }

  async [Symbol.asyncDispose]() {
    await Promise.resolve();
    this.testify("disposed");
  }
}

@Injectable([current(Witness)])
export class Witnesses {
  constructor(private readonly active: () => Witness) {}

  watch(name: string, signal?: AbortSignal) {
    const witness = Object.assign(this.active(), { name, active: this.active });
    signal?.addEventListener("abort", () => witness.testify("aborted"));
  }
}

@Injectable()
class Greeter {
  @Consume(Greetings)
  greet({ data }: Job<typeof Greetings>) {
    note(`job ${data}`);
  }

  @Cron("0 3 * * *")
  nightly() {
    note("tick of the jobs");
  }
}

@Controller({ deps: [Witnesses] })
class Routes {
  constructor(private readonly witnesses: Witnesses) {}

  @GET("/seen")
  seen() {
    return seen;
  }

  @GET("/slow/:name")
  @Timeout(200)
  slow(request: HttpRequest) {
    this.witnesses.watch(request.params.name as string, contextOf(request).signal);
    return new Promise(() => {});
  }

  @GET("/ours")
  ours() {
    return webSocket({ message: (socket, data) => socket.send(`route ${String(data)}`) });
  }
}

const Events = defineModule({
  name: "events",
  eager: [Greetings],
  setup({ app, onWorker, onLambda }) {
    const run = (name: string, env?: unknown) => app.run((scope) => scope.resolve(Witnesses).watch(name), { env });
    onWorker({
      queue: (batch: { queue: string }, env: unknown) => (batch.queue === "uploads" ? run("batch", env) : undefined),
      scheduled: ({ cron }: { cron: string }) => (cron === "0 4 * * *" ? run("trigger") : undefined),
      email: async ({ to }: { to: string }, env: unknown) =>
        app.run((scope) => scope.resolve(Greetings).add(to), { env }),
      websocket: { message: (socket: { send(text: string): void }, text: string) => socket.send(`module ${text}`) },
    });
    onLambda((event) => {
      const { source } = event as { source?: string };
      return source === "aws.s3" ? run("event").then(() => "taken") : undefined;
    });
  },
});

const Shop = defineModule({ name: "shop", controllers: [Routes], jobs: [Greeter] });

export const app = createApp({
  modules: [Events, Shop],
  providers: (container) => container.registerValue(LOGGER, { info() {}, error() {} }),
});
