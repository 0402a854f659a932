import { ignore } from "../maybe-promise.js";

const SIGNALS = ["SIGTERM", "SIGINT"] as const;
/** In milliseconds. Under npm one Ctrl-C arrives several times, since each parent forwards what the terminal already sent. */
const ECHO = 1000;

const closers = new Set<() => Promise<void>>();

/** Once the echoes have passed, another signal ends the process at once, as it would have without us. */
function stepAside(): void {
  for (const name of SIGNALS) {
    process.on(name, ignore).off(name, listener);
    setTimeout(() => process.off(name, ignore), ECHO).unref();
  }
}

async function onSignal(signal: NodeJS.Signals): Promise<void> {
  const hasOtherListeners = process.listeners(signal).some((other) => other !== listener && other !== ignore);
  stepAside();
  for (const result of await Promise.allSettled(Array.from(closers, (close) => close()))) {
    if (result.status === "fulfilled") continue;
    console.error(result.reason);
    process.exitCode = 1;
  }
  if (!hasOtherListeners) process.exit();
}

const listener = (signal: NodeJS.Signals): void => void onSignal(signal);

/** Makes the function that shuts down, once. Unless `signals` is false, SIGTERM and SIGINT call it and then end the process. */
export function closeOnSignal(shutDown: () => Promise<void>, signals = true): () => Promise<void> {
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= shutDown().finally(forget));
  const forget = (): void => {
    if (closers.delete(close) && !closers.size) for (const name of SIGNALS) process.off(name, listener);
  };
  if (signals === false) return close;
  // First in line, so as to see a listener added with `once` before it removes itself.
  if (!closers.size) for (const name of SIGNALS) process.prependListener(name, listener);
  closers.add(close);
  return close;
}
