// One app for every back end. Its jobs write what they see in a journal, which a route gives out.
import { AsyncLocalStorage } from "node:async_hooks";
import { Container, Injectable } from "@di-http/core";
import { Controller, createApp, GET, LOGGER, POST, type HttpRequest } from "@di-http/http";
import { tracing } from "@di-http/http/otel";
import { Consume, Cron, queue, type Job, type Queue, type Tick } from "@di-http/jobs";
import { context, ROOT_CONTEXT, trace, type Context, type ContextManager } from "@opentelemetry/api";
import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
import * as v from "valibot";

const storage = new AsyncLocalStorage<Context>();
context.setGlobalContextManager({
  active: () => storage.getStore() ?? ROOT_CONTEXT,
  with: (active, work, self, ...args) => storage.run(active, () => work.apply(self, args)),
} as ContextManager);

const Rich = v.object({
  tag: v.string(),
  at: v.date(),
  amount: v.bigint(),
  cents: v.pipe(
    v.number(),
    v.transform((euros) => euros * 100),
  ),
});
const Tagged = v.object({ tag: v.string() });

const Orders = queue("orders", Rich);
const Flaky = queue("flaky", v.object({ tag: v.string(), failures: v.number() }), { attempts: 3, backoff: 1000 });
const Plain = queue("plainJobs", Tagged);
const Renamed = queue("renamed", v.object({ tag: v.string(), email: v.string() }));
/** The same queue, as an earlier deployment declared it. */
const RenamedBefore = queue("renamed", v.object({ tag: v.string(), mail: v.string() }));

export interface Entry {
  tag: string;
  time: number;
  [detail: string]: unknown;
}

@Injectable()
class Journal {
  readonly entries: Entry[] = [];
  write(tag: string, details: object = {}) {
    this.entries.push({ tag, time: Date.now(), ...details });
  }
}

@Injectable({ deps: [Journal], lifetime: "scoped" })
class Unit {
  readonly id = crypto.randomUUID();
  constructor(private readonly journal: Journal) {}
  async [Symbol.asyncDispose]() {
    this.journal.write(`disposed ${this.id}`);
  }
}

@Injectable({ deps: [Journal, Unit], lifetime: "scoped" })
class Handlers {
  constructor(
    private readonly journal: Journal,
    private readonly unit: Unit,
  ) {}

  @Consume(Orders)
  order({ data: { tag, at, amount, cents }, id, attempt, signal }: Job<typeof Orders>) {
    this.journal.write(tag, {
      at: at.getTime(),
      amount: `${amount + 1n}`,
      cents,
      id,
      attempt,
      aborted: signal.aborted,
    });
  }

  @Consume(Flaky, { concurrency: 3 })
  flaky({ data, id, attempt }: Job<typeof Flaky>) {
    this.journal.write(data.tag, { id, attempt, unit: this.unit.id });
    if (attempt <= data.failures) throw new Error(`${data.tag} failed`);
  }

  @Consume(Plain, { concurrency: 3 })
  async plain({ data }: Job<typeof Plain>) {
    await new Promise((resolve) => setTimeout(resolve, 5));
    this.journal.write(data.tag, { unit: this.unit.id, span: trace.getActiveSpan()?.spanContext().spanId });
  }

  @Consume(Renamed)
  renamed({ data }: Job<typeof Renamed>) {
    this.journal.write(data.tag);
  }

  @Cron("0 3 * * 0")
  sunday() {
    this.journal.write("tick", { day: "Sunday" });
  }

  @Cron("0 3 * * 1")
  monday({ scheduledAt }: Tick) {
    this.journal.write("tick", { day: "Monday", scheduledAt: scheduledAt.toISOString(), unit: this.unit.id });
  }

  @Cron("0 3 * * 2")
  tuesday() {
    this.journal.write("tick", { day: "Tuesday" });
  }
}

@Controller({ deps: [Journal, Orders, Flaky, Plain, RenamedBefore] })
class Driver {
  constructor(
    private readonly journal: Journal,
    private readonly orders: Queue<typeof Orders>,
    private readonly flaky: Queue<typeof Flaky>,
    private readonly plain: Queue<typeof Plain>,
    private readonly outdated: Queue<typeof RenamedBefore>,
  ) {}

  @GET("/journal")
  read() {
    return this.journal.entries;
  }

  @POST("/:kind/:tag")
  async add({ params: { kind, tag = "" }, query }: HttpRequest) {
    const time = Date.now();
    const adders: Record<string, () => Promise<string>> = {
      order: () => this.orders.add({ tag, at: new Date(1e12), amount: 2n ** 64n, cents: 3 }),
      flaky: () => this.flaky.add({ tag, failures: Number(query.failures) }),
      plain: () => this.plain.add({ tag }, { delay: Number(query.delay ?? 0) }),
      keyed: () => this.plain.add({ tag }, { key: tag, delay: Number(query.delay ?? 0) }),
      odd: () => this.plain.add({ tag: `${tag} \0 \ud800` }),
      outdated: () => this.outdated.add({ tag, mail: "a@example.com" }),
      invalid: () => this.plain.add({ tag: 7 as never }),
    };
    return adders[kind!]!().then(
      (id) => ({ id, time }),
      (error) => ({ error: String(error) }),
    );
  }
}

export function jobsApp() {
  const container = new Container();
  const journal = container.resolve(Journal);
  container.registerValue(LOGGER, {
    info: () => {},
    error: (error, message) => journal.write("log", { message, error: String(error) }),
  });
  const tracer = new BasicTracerProvider({
    spanProcessors: [
      {
        onStart: () => {},
        onEnd: (span) =>
          journal.write("span", { name: span.name, ...span.spanContext(), parent: span.parentSpanContext?.spanId }),
        forceFlush: async () => {},
        shutdown: async () => {},
      },
    ],
  }).getTracer("test");
  const middleware = [{ use: tracing({ tracer }), enabled: (request: HttpRequest) => request.method === "POST" }];
  return createApp({ container, controllers: [Driver], jobs: [Handlers], middleware });
}
