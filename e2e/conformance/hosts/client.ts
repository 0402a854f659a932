import { type ClientRequest, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { answerOf, type Client, linesOf } from "./host.js";

/** Hangs up once the app has written to its journal, and so has surely begun on the request. */
async function leaveOnceBegun(outgoing: ClientRequest, url: string): Promise<void> {
  while (!outgoing.destroyed && (await (await fetch(`${url}/journal`)).json()) === 0) await sleep(5);
  // A reset, since workerd takes a plain close for a client that has merely finished sending.
  if (!outgoing.destroyed) outgoing.socket!.resetAndDestroy();
}

/** On `node:http`, since `fetch` would tidy up the paths and headers that some cases get wrong on purpose. */
export function overHttp(url: string): Client {
  return ({ method, target, headers, body, chunked, leave }) =>
    new Promise((resolve) => {
      const outgoing = request(url, { method, path: target, headers });
      let hasAnswer = false;
      outgoing.on("error", () => hasAnswer || resolve({ ...answerOf(0, [], Buffer.alloc(0)), cut: true }));
      outgoing.on("response", (incoming) => {
        hasAnswer = true;
        // A host may drop a connection whose request it did not read to the end, so the next case gets a new one.
        const { socket } = incoming;
        if (body && incoming.statusCode! >= 400) incoming.on("end", () => socket.destroy());
        const chunks: Buffer[] = [];
        incoming.on("data", (chunk: Buffer) => {
          chunks.push(chunk);
          if (leave) outgoing.destroy();
        });
        incoming.on("close", () => {
          const answer = answerOf(incoming.statusCode!, linesOf(incoming.headersDistinct), Buffer.concat(chunks));
          resolve({ ...answer, cut: !incoming.complete });
        });
      });
      if (leave === "before the answer") outgoing.on("finish", () => leaveOnceBegun(outgoing, url));
      if (chunked) outgoing.write(body);
      outgoing.end(chunked ? undefined : body);
    });
}

/** Calls a `fetch` function in this process. */
export function inProcess(fetch: (request: Request) => Promise<Response>): Client {
  return async ({ method, target, headers, body, chunked, leave }) => {
    const lines = linesOf(body && !chunked ? { ...headers, "Content-Length": `${body.length}` } : headers);
    const leaving = new AbortController();
    if (leave === "before the answer") setTimeout(() => leaving.abort(), 20);
    const request = new Request(`http://localhost${target}`, { method, headers: lines, body, signal: leaving.signal });
    const response = await fetch(request);

    const chunks: Uint8Array[] = [];
    let cut = false;
    try {
      for await (const chunk of response.body ?? []) {
        chunks.push(chunk as Uint8Array);
        if (leave) break;
      }
    } catch {
      cut = true;
    }
    return { ...answerOf(response.status, response.headers, Buffer.concat(chunks)), cut };
  };
}
