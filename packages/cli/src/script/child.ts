// The process in which `run` runs the user's script, which sees the arguments that `node <file>` would give it.
import { pathToFileURL } from "node:url";
import { failedChain } from "@di-http/core/internal";
import { withChain } from "../load/chain.js";

const [, bundle] = process.argv.splice(1, 2);

// Node prints any other error itself, with its place in the user's file.
process.on("uncaughtExceptionMonitor", (error: NodeJS.ErrnoException | undefined) => {
  if (process.listenerCount("uncaughtException")) return;
  if (error?.code === "STARTUP_FAILED" || error?.code === "INVALID_CONFIG") {
    console.error("error:", error.message);
    process.exit(1);
  }
  if (failedChain(error)) console.error("error:", withChain(String(error), error));
});

const { default: imports } = (await import(pathToFileURL(bundle!).href)) as { default: [() => Promise<unknown>] };
await imports[0]();
