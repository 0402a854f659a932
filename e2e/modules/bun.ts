import { runApp } from "@di-http/http";
import { toWorker } from "@di-http/itty";
import { app } from "./app.js";

const worker = toWorker(app);
await runApp(app);

export default {
  ...worker,
  fetch: (request: Request, server: { upgrade(request: Request): boolean }) =>
    request.url.endsWith("/theirs") && server.upgrade(request) ? undefined : worker.fetch(request, server),
};
