// The container on its own: an async singleton, a scope for each job, an override, and disposal.
import { Injectable, token, useContainer } from "@di-http/core";

interface Mailer {
  send(to: string, text: string): void;
}

const MAILER = token<Mailer>("MAILER");
const CUSTOMER = token<string>("CUSTOMER", { lifetime: "scoped" });

@Injectable()
class Prices {
  private readonly cents = new Map([
    ["tea", 350],
    ["cake", 420],
  ]);

  of(item: string): number {
    const cents = this.cents.get(item);
    if (cents === undefined) throw new Error(`No price for ${item}`);
    return cents;
  }
}

@Injectable({ deps: [CUSTOMER, Prices, MAILER], lifetime: "scoped" })
class Checkout {
  constructor(
    private readonly customer: string,
    private readonly prices: Prices,
    private readonly mailer: Mailer,
  ) {}

  order(items: string[]): void {
    const total = items.reduce((sum, item) => sum + this.prices.of(item), 0);
    this.mailer.send(this.customer, `${items.join(" and ")}: ${(total / 100).toFixed(2)}`);
  }
}

async function connectMailer(): Promise<Mailer> {
  console.log("mailer connected");
  return { send: (to, text) => console.log(`mail to ${to}: ${text}`) };
}

const container = useContainer().registerFactory(MAILER, connectMailer, {
  dispose: () => console.log("mailer closed"),
});

// Reports every wiring fault at once, then builds the singletons.
await container.start();

for (const [customer, items] of Object.entries({ "table 1": ["tea"], "table 2": ["tea", "cake"] })) {
  await using scope = container.createScope().set(CUSTOMER, customer);
  scope.resolve(Checkout).order(items);
}

// A fork takes overrides and leaves the original alone, which is what a test wants.
const dryRun = container.fork().registerValue(MAILER, { send: (to) => console.log(`would mail ${to}`) });
dryRun.createScope().set(CUSTOMER, "table 3").resolve(Checkout).order(["cake"]);

await container.dispose();
