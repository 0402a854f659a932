import { setTimeout as sleep } from "node:timers/promises";
import { Container, Init, Telemetry, TelemetryListener, useContainer, type TelemetryEvent } from "@di-http/core";
import { wrapTelemetry } from "@di-http/core/internal";
import { expect, onTestFinished, test, vi } from "vitest";

const failure = new Error("declined");

class Shop {
  @Telemetry()
  price(count: number) {
    if (count < 0) throw failure;
    return count * 2;
  }

  @Telemetry()
  async buy(count: number) {
    await sleep(10);
    return this.price(count);
  }

  @Telemetry({ logging: true })
  login(_password: string) {}
}

function eventsOf(container: Container) {
  const events: TelemetryEvent[] = [];
  onTestFinished(container.on("telemetry", (event) => events.push(event)));
  return events;
}

test("sync and async calls report their outcome once they have one", async () => {
  const container = new Container().register(Shop);
  const events = eventsOf(container);
  const shop = container.resolve(Shop);
  expect(await shop.buy(2)).toBe(4);
  await expect(shop.buy(-1)).rejects.toBe(failure);
  const call = { className: "Shop", startTime: expect.any(Number), endTime: expect.any(Number) };
  expect(events).toEqual([
    { ...call, methodName: "price", args: [2], result: 4 },
    { ...call, methodName: "buy", args: [2], result: 4 },
    { ...call, methodName: "price", args: [-1], error: failure },
    { ...call, methodName: "buy", args: [-1], error: failure },
  ]);
  expect(events[1]!.endTime).toBeGreaterThan(events[1]!.startTime);
});

test("events go to the container that built the instance, or else to the default one", () => {
  const original = new Container().register(Shop, { lifetime: "scoped" }).registerFactory("made", () => new Shop());
  const fork = original.fork();
  const heard = [original, fork, useContainer()].map(eventsOf);
  for (let i = 0; i < 3; i++) original.createScope().resolve(Shop).price(1);
  fork.resolve<Shop>("made").price(2);
  fork.construct(Shop).price(3);
  new Shop().price(4);
  expect(heard.map((events) => events.map(({ args }) => args[0]))).toEqual([[1, 1, 1], [2, 3], [4]]);
});

test("logging writes the name and duration, never the arguments", () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  new Shop().login("secret");
  expect(log.mock.calls).toEqual([[expect.stringMatching(/^\[Telemetry\] Shop\.login took \d+ ms$/)]]);
});

test("a listener method hears events from a successful build until disposal", async () => {
  const heard: number[] = [];
  let built = 0;
  class Audit {
    id = ++built;
    @TelemetryListener()
    record() {
      heard.push(this.id);
    }
    @Init()
    check() {
      if (this.id === 1) throw failure;
    }
  }
  const container = new Container().register(Shop).register(Audit, { lifetime: "scoped" });
  const disposed = vi.fn();
  container.on("disposed", disposed);
  const scope = container.createScope();
  expect(() => scope.resolve(Audit)).toThrow(failure);
  scope.resolve(Audit);
  container.resolve(Shop).price(1);
  await scope.dispose();
  container.resolve(Shop).price(1);
  expect(heard).toEqual([2]);
  expect(disposed).not.toHaveBeenCalled();
});

test("a wrapper surrounds each call until it is removed", async () => {
  const container = new Container().register(Shop);
  const log: string[] = [];
  const remove = wrapTelemetry(container, ({ className, methodName }, run) => {
    log.push(`${className}.${methodName}`);
    return run();
  });
  expect(await container.resolve(Shop).buy(1)).toBe(2);
  remove();
  container.resolve(Shop).price(1);
  expect(log).toEqual(["Shop.buy", "Shop.price"]);
});

test("a listener that `clear` has forgotten hears no more", () => {
  const heard = [];
  class Auditor {
    @TelemetryListener()
    hear({ methodName }: TelemetryEvent) {
      heard.push(methodName);
    }
  }
  const container = new Container();
  container.register(Auditor).resolve(Auditor);
  container.clear();
  container.register(Auditor).register(Shop).resolve(Auditor);
  container.resolve(Shop).price(1);
  expect(heard).toEqual(["price"]);
});
