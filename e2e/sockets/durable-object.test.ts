import { createApp } from "@di-http/http";
import { durableObject } from "@di-http/itty/cloudflare";
import { Miniflare } from "miniflare";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { connect } from "../../test/support/socket.js";
import { bundle } from "../support/bundle.js";

// The earlier date is from before workerd answered a close by itself.
describe.each(["2024-09-01", "2026-04-20"])("in workerd (%s)", (compatibilityDate) => {
  let miniflare, rooms, origin;
  beforeAll(async () => {
    const contents = await bundle(new URL("room-worker.ts", import.meta.url));
    miniflare = new Miniflare({
      modules: [{ type: "ESModule", path: "worker.js", contents }],
      durableObjects: { ROOM: { className: "Room", useSQLite: true }, REMINDER: "Reminder" },
      queueProducers: { NOTICES_QUEUE: "notices" },
      queueConsumers: { notices: { maxBatchTimeout: 0 } },
      compatibilityDate,
      host: "127.0.0.1",
      port: 0,
      unsafeDirectSockets: [{ host: "127.0.0.1", port: 0 }],
      cf: false,
    });
    ({ origin } = await miniflare.unsafeGetDirectURL());
    rooms = `${origin}/rooms`;
  });
  afterAll(() => miniflare?.dispose());

  const text = async (path) => (await fetch(`${rooms}/${path}`)).text();
  const call = async (room, method) => JSON.parse(await text(`${room}/rpc/${method}`));
  const nextJobs = () =>
    vi.waitUntil(async () => (await (await fetch(`${origin}/consumed`)).json()).join("|"), { timeout: 15_000 });

  test("two rooms share nothing, before an eviction and after", async () => {
    const other = await connect(`${rooms}/dogs/socket`);
    for (const round of ["first", "second"]) {
      const [speaker, hearer] = [await connect(`${rooms}/cats/socket`), await connect(`${rooms}/cats/socket`)];
      expect([await text("cats/size"), await text("dogs/size")]).toEqual(["2", "1"]);
      speaker.ws.send(Buffer.from("hello"));
      expect([await speaker.next(), await hearer.next()]).toEqual([Buffer.from("hello"), Buffer.from("hello")]);
      other.ws.send(round);
      expect(await other.next()).toBe(round);

      speaker.ws.close(4000);
      expect((await speaker.closed).code).toBe(4000);
      hearer.ws.send("alone");
      expect(await hearer.next()).toBe("alone");
      hearer.ws.close();
      await hearer.closed;
      expect(await call("cats", "evict")).toMatch(/evicted/);
    }
    other.ws.close();
  });

  test("a call, an alarm and a request each add a job, also as the first thing after an eviction", async () => {
    await call("birds", "topic/owls");
    expect(await call("birds", "call")).toBe("done");
    expect(await nextJobs()).toBe("owls: call");
    await call("birds", "remind/1");
    expect(await nextJobs()).toBe("owls: call, alarm");
    await text("birds/request");
    expect(await nextJobs()).toBe("owls: call, alarm, request");

    // Setting an alarm does not start the app, so there too the alarm is the first thing that the app sees.
    for (const [path, event] of [
      ["rpc/call", "call"],
      ["rpc/remind/1", "alarm"],
      ["request", "request"],
    ]) {
      expect(await call("birds", "evict")).toMatch(/evicted/);
      await text(`birds/${path}`);
      expect(await nextJobs()).toBe(`owls: ${event}`);
    }
  });

  test("an object with no routes adds a job", async () => {
    expect(await call("reminder", "call")).toBe("done");
    expect(await nextJobs()).toBe("reminder");
  });

  test("the app is not offered over RPC", async () => {
    expect(await call("birds", "app")).toMatch(/does not implement/);
  });
});

test("a mistake in the options is refused as the class is defined", () => {
  expect(() => durableObject({ controler: [] })).toThrow(/controler/);
  expect(() => durableObject(createApp())).toThrow("not an app");
});
