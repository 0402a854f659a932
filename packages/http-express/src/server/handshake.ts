import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { ignore, findExchange } from "@di-http/http/internal";

/** A GET with a body is left to the ordinary path, which can read it. */
export function isHandshake({ method, headers }: IncomingMessage): boolean {
  const hasBody = "transfer-encoding" in headers || Number(headers["content-length"]) > 0;
  return method === "GET" && headers.upgrade?.toLowerCase() === "websocket" && !hasBody;
}

/** The server's own listeners did these things, until it let go of the connection. */
function onEnd(this: Socket): void {
  this.destroy();
}

function onDrain(this: Socket & { _httpMessage?: ServerResponse | null }): void {
  this._httpMessage?.emit("drain");
}

function onFinish(this: ServerResponse): void {
  this.req.socket.destroySoon();
}

/** Readies a response on a connection that the server has let go of. The connection ends with it. */
export function prepare(response: ServerResponse): void {
  response.shouldKeepAlive = false;
  response.req.socket.on("error", ignore).on("end", onEnd).on("drain", onDrain);
  response.on("finish", onFinish);
}

/** Leaves the connection to a WebSocket, which has listeners of its own. */
function letGo(response: ServerResponse): void {
  response.req.socket.off("end", onEnd).off("drain", onDrain);
}

/** Lets the response write to its connection. That fails if an answer to a pipelined request is still going out. */
export function attach(response: ServerResponse): void {
  const { socket } = response.req;
  try {
    response.assignSocket(socket);
  } catch {
    socket.destroy();
  }
}

/** After a 101. The response closes when the socket does, which is what loggers and metrics wait for. */
export function handOver(response: ServerResponse): void {
  response.statusCode = 101;
  // The 101 was the whole response. Otherwise the socket's end would pass for a client that left in the middle of it.
  response.finished = true;
  if (!response.socket) attach(response);
  letGo(response);
}

/**
 * Sends the response only if it is the refusal of one of an app's routes. Any other shows that the handshake was not
 * meant for the app, and `passOn` gets it as it came.
 */
export function attachIfRefused(response: ServerResponse, passOn: () => void): void {
  const request = response.req;
  const { url, socket } = request;
  const writeHead = response.writeHead.bind(response) as (status: number, ...rest: unknown[]) => ServerResponse;
  const giveUp = (): void => {
    response.destroyed = true;
    response.emit("close");
    if (socket.destroyed) return;
    letGo(response);
    request.url = url;
    passOn();
  };
  response.writeHead = (status: number, ...rest: unknown[]) => {
    writeHead(status, ...rest);
    if (status >= 400 && findExchange(request)?.route) attach(response);
    else process.nextTick(giveUp);
    return response;
  };
}
