import { createBullBoard } from "@bull-board/api";
import { BullMQAdapter } from "@bull-board/api/bullMQAdapter";
import { ExpressAdapter } from "@bull-board/express";
import { token } from "@di-http/core";
import { fromExpress } from "@di-http/express";
import { csrf, defineModule, LOGGER, ResponseStatusError, route, type Logger, type Module } from "@di-http/http";
import { Queue } from "bullmq";
import { Router } from "express";

export interface QueueBoardOptions {
  /** The Redis that `bullmq()` was given. */
  url: string;
  /** The names of the queues to show. */
  queues: readonly string[];
  /** Who may see every job's data, and retry or remove it. */
  role: string;
}

const PATH = "/admin/queues";
const QUEUES = token<Queue[]>("The board's queues");

/** Serves Bull Board at `/admin/queues`, to callers who have a role. */
export function queueBoard({ url, queues: names, role }: QueueBoardOptions): Module {
  const serverAdapter = new ExpressAdapter().setBasePath(PATH);
  const board = createBullBoard({ queues: [], serverAdapter });

  // The container calls this as the app starts, so that importing the app, as `di-http check` does, connects to nothing.
  function connect(logger: Logger): Queue[] {
    const queues = names.map((name) => new Queue(name, { connection: { url } }));
    for (const queue of queues)
      queue.on("error", (error) => logger.error(error, "The board's connection to Redis failed"));
    board.replaceQueues(queues.map((queue) => new BullMQAdapter(queue)));
    return queues;
  }

  return defineModule({
    name: "queue board",
    roles: [role],
    // A browser sends its cookie or password with any site's request, and the board's buttons change things.
    use: [csrf(), fromExpress(Router().use(PATH, serverAdapter.getRouter()))],
    routes: [route({ method: "ALL", path: `${PATH}/*`, hidden: true, handler: notOnBoard })],
    eager: [QUEUES],
    providers: (container) =>
      container.registerFactory(QUEUES, connect, {
        deps: [LOGGER],
        dispose: (queues) => Promise.all(queues.map((queue) => queue.close())),
      }),
  });
}

function notOnBoard(): never {
  throw new ResponseStatusError(404, "The board has no such page.");
}
