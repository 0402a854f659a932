import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { journal } from "./app.js";
import { CASES, driverOf } from "./cases.js";
import { HOSTS, type Host } from "./hosts.js";

for (const host of HOSTS) {
  describe(host.name, () => {
    let running: Awaited<ReturnType<Host["start"]>>;
    beforeAll(async () => {
      running = await host.start();
    });
    afterAll(() => running?.close());

    for (const [title, run] of Object.entries(CASES)) {
      const reason = host.skips?.[title];
      test.concurrent(title, { timeout: 20_000 }, ({ skip }) =>
        reason ? skip(reason) : run(driverOf(running.url, host)),
      );
    }

    // Alone, since it fills the total that the other cases share.
    test.skipIf(host.pauses)("messages that wait on many sockets are bounded together", async () => {
      const { open } = driverOf(running.url, host);
      const clients = await Promise.all(Array.from({ length: 6 }, () => open("/deaf")));
      const codes: number[] = [];
      for (const { ws, closed } of clients) {
        void closed.then(({ code }) => codes.push(code));
        for (let sent = 0; sent < 12; sent++) await new Promise((sent) => ws.send(Buffer.alloc(1_000_000), sent));
      }
      await vi.waitFor(
        () => {
          // A Worker's socket closes only at an event of its own.
          for (const { ws } of clients) ws.send("");
          expect(codes).toContain(1008);
        },
        { timeout: 8000 },
      );
      expect(codes.length).toBeLessThanOrEqual(2);
      for (const { ws } of clients) ws.terminate();
    });

    test.skipIf(!host.shutsDownBy)("shutdown closes with 1001, and disposes the scope", async () => {
      const { tag, closed } = await driverOf(running.url, host).open("/echo");
      let entries: unknown;
      if (host.shutsDownBy === "dispose") entries = await (await fetch(`${running.url}/dispose?of=${tag}`)).json();
      else await running.close();
      expect((await closed).code).toBe(1001);
      await vi.waitFor(() =>
        expect(entries ?? journal.get(tag)).toEqual(["close 1001 The server is shutting down.", "disposed"]),
      );
    });
  });
}
