// An app with the default limits, on `listen` and on `toWorker`, and one with superjson, to be run under a small heap.
import { createServer } from "node:http";
import { listen } from "@di-http/express";
import { createApp, ResponseEntity, ResponseStatusError, route } from "@di-http/http";
import { toWorker } from "@di-http/itty";
import superjson from "superjson";
import * as v from "valibot";
import * as z from "zod";

const ok = () => "ok";
const post = (path, body, more) => route({ method: "POST", path, body, handler: ok, ...more });
const tree = v.array(v.lazy(() => tree));
const row = (string) => ({ a: string, b: string, c: string, d: string, e: string });

const app = createApp({
  routes: [
    route({ method: "GET", path: "/", handler: ok }),
    route({ method: "GET", path: "/wild/*a/x/*b/x/*c/x/*d/y", handler: ok }),
    post("/json"),
    post("/tree", tree),
    post("/lists", v.record(v.string(), v.array(v.string()))),
    post("/valibot", v.array(v.object(row(v.string())))),
    post("/zod", z.array(z.object(row(z.string())))),
    post("/form", v.any(), { type: "application/x-www-form-urlencoded" }),
    post("/multipart", v.any(), { type: "multipart/form-data" }),
    post("/bytes", v.any(), { type: "application/octet-stream", handler: ({ body }) => body.length }),
    post("/remapped", undefined, { catch: [[ResponseStatusError, () => ResponseEntity.status(422)]] }),
  ],
});

// The least that puts `fetch` behind a socket.
const { fetch } = toWorker(app);
const bridge = createServer(async (incoming, outgoing) => {
  const { method, headers } = incoming;
  const body = method === "GET" ? null : ReadableStream.from(incoming.iterator({ destroyOnReturn: false }));
  const response = await fetch(
    new Request(`http://localhost${incoming.url}`, { method, headers, body, duplex: "half" }),
  );
  outgoing.writeHead(response.status).end(await response.text());
  incoming.resume();
});
await new Promise((resolve) => bridge.listen(0, "127.0.0.1", resolve));

const { server } = await listen(app, { port: 0 });
const rich = await listen(createApp({ serializer: superjson, routes: [post("/", tree)] }), { port: 0 });
console.log([server, bridge, rich.server].map((each) => each.address().port).join(" "));
