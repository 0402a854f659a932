import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";

type Answer = (response: ServerResponse, request: IncomingMessage) => unknown;

/** A server that knows nothing of di-http, until the test ends. `seen` has each request as it came. */
export async function plainServer(answer: Answer = (response) => response.writeHead(204).end()) {
  const seen: (Pick<IncomingMessage, "method" | "url" | "headers"> & { body: string })[] = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    seen.push({ method, url, headers, body: (await buffer(request)).toString() });
    answer(response, request);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return { baseUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen };
}

/** An answer with this body and media type. */
export const sending =
  (body: string | Uint8Array, type?: string, status = 200): Answer =>
  (response) =>
    response.writeHead(status, type ? { "content-type": type } : {}).end(body);
