import { connect, type Socket } from "node:net";
import { onTestFinished, vi } from "vitest";

export interface Wire {
  socket: Socket;
  /** What has arrived so far. */
  text(): string;
  /** All that arrived, once the connection has closed. */
  closed: Promise<string>;
}

/** A bare connection to a server of this test's own, for what `fetch` will not do. */
export function dial(port: number, first: string | Uint8Array = ""): Wire {
  let text = "";
  const socket = connect(port, "127.0.0.1").setEncoding("latin1");
  socket.on("data", (chunk) => (text += chunk)).on("error", () => {});
  socket.write(first);
  onTestFinished(() => void socket.destroy());
  return { socket, text: () => text, closed: new Promise((resolve) => socket.on("close", () => resolve(text))) };
}

/** The head of an HTTP/1.1 request. */
export const head = (line: string, ...headers: string[]): string =>
  [`${line} HTTP/1.1`, "Host: localhost", ...headers, "", ""].join("\r\n");

/** Waits for what another part of the process is about to do. */
export const eventually = <T>(check: () => T) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

/** A promise that the test settles. */
export function gate(): { opened: Promise<void>; open: () => void } {
  let open!: () => void;
  return { opened: new Promise((resolve) => (open = resolve)), open };
}
