import { setImmediate } from "node:timers/promises";

/** About as many calls as V8 takes to finish optimising. A slow subject needs longer for them, up to a limit. */
const WARM_CALLS = 20_000;
const LONGEST_WARM_UP = 8;

/**
 * Nanoseconds an operation, where `batch(count)` does so many. The warm-up grows the batch until reading the
 * clock costs nothing beside it. The event loop turns between batches, as finalizers and weak references need.
 */
export async function nanosecondsEach(batch, milliseconds) {
  let count = 1;
  const repeat = async (isEnough) => {
    const start = performance.now();
    let done = 0;
    let elapsed = 0;
    while (!isEnough(elapsed, done)) {
      await batch(count);
      await setImmediate();
      done += count;
      const before = elapsed;
      elapsed = performance.now() - start;
      if (elapsed - before < 4) count *= 2;
    }
    return (elapsed * 1e6) / done;
  };

  await repeat((elapsed, done) => elapsed >= milliseconds * (done < WARM_CALLS ? LONGEST_WARM_UP : 1));
  return repeat((elapsed) => elapsed >= milliseconds);
}
