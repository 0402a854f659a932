// Runs a compiled app that exports its `port`, and reads its memory when asked.
import { pathToFileURL } from "node:url";
import { replyWith } from "./reply.mjs";

replyWith(async ({ file, read }) => {
  if (file) return (await import(pathToFileURL(file).href)).port;
  if (read === "resident") return process.memoryUsage.rss();
  // The second collection takes what the first one's finalizers let go.
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
});
