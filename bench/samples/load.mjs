// The load generator: keep-alive connections to 127.0.0.1, one request at a time on each. It works on raw
// sockets and ready-made bytes, so that it costs less than the fastest server.
import { once } from "node:events";
import { connect } from "node:net";
import { replyWith } from "./reply.mjs";

const CONNECTIONS = 32;
const PATIENCE = 10_000;

function prepare({ method, url, body, status, text }, port) {
  const head = `${method} ${url} HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\nUser-Agent: bench\r\nAccept: */*\r\n`;
  const content = body ? `Content-Type: application/json\r\nContent-Length: ${Buffer.byteLength(body)}\r\n` : "";
  return {
    bytes: Buffer.from(`${head}${content}\r\n${body ?? ""}`),
    opening: `HTTP/1.1 ${status} `,
    ending: `\r\n\r\n${text}`,
  };
}

/** Sends what `next` gives until it gives nothing. An answer counts once it has the right status and body. */
async function converse(port, next) {
  const buffer = Buffer.allocUnsafe(16_384);
  let call;
  let received = "";
  const send = () => {
    received = "";
    call = next();
    if (call) socket.write(call.bytes);
    else socket.destroy();
  };
  const fail = () => socket.destroy(new Error(`Expected ${JSON.stringify(call?.ending)}, but got: ${received}`));
  const callback = (length) => {
    received += buffer.toString("latin1", 0, length);
    if (received.length >= call.opening.length && !received.startsWith(call.opening)) fail();
    else if (received.endsWith(call.ending)) send();
  };

  const socket = connect({ host: "127.0.0.1", port, noDelay: true, onread: { buffer, callback } }, send);
  socket.on("end", fail);
  // A wrong body never ends as expected. This notices it more cheaply than a timeout that each read must reset.
  let bytesSeen = -1;
  const watchdog = setInterval(
    () => (bytesSeen === socket.bytesRead ? fail() : (bytesSeen = socket.bytesRead)),
    PATIENCE,
  );
  await once(socket, "close").finally(() => clearInterval(watchdog));
}

replyWith(async ({ port, calls, milliseconds = 240_000, requests }) => {
  const prepared = calls.map((call) => prepare(call, port));
  let sent = 0;
  let inTime = true;
  const timer = setTimeout(() => (inTime = false), milliseconds);
  const next = () => (inTime && sent !== requests ? prepared[sent++ % prepared.length] : undefined);

  const before = performance.eventLoopUtilization();
  const start = performance.now();
  await Promise.all(Array.from({ length: CONNECTIONS }, () => converse(port, next)));
  const seconds = (performance.now() - start) / 1000;
  clearTimeout(timer);
  return { sent, rate: sent / seconds, busy: performance.eventLoopUtilization(before).utilization };
});
