import type { SocketClose } from "./socket.js";

export const NORMAL = 1000;
export const GOING_AWAY = 1001;
export const PROTOCOL_ERROR = 1002;
/** Never sent: it stands for a connection that ended with no closing handshake. */
export const BROKEN = 1006;
export const INVALID_DATA = 1007;
export const POLICY_VIOLATION = 1008;
export const TOO_LARGE = 1009;
export const INTERNAL_ERROR = 1011;

/** In milliseconds: how long a shutdown waits for a socket that it has closed. */
export const FAREWELL = 1000;

/** In milliseconds: how long a closed socket waits for each of its handlers. */
export const PATIENCE = 10_000;

const REASON_BYTES = 123;

/** A timeout that does not keep the process alive. */
export function backgroundTimer(callback: () => void, delay: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(callback, delay);
  (timer as { unref?(): void }).unref?.();
  return timer;
}

/** Whether work ends, in success or failure, within `delay` milliseconds. */
export function endsWithin(work: PromiseLike<unknown>, delay: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = backgroundTimer(() => resolve(false), delay);
    const onEnd = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(onEnd, onEnd);
  });
}

function isSendable(code: number): boolean {
  const isStandard = code >= 1000 && code <= 1014 && !(code >= 1004 && code <= 1006);
  return Number.isInteger(code) && (isStandard || (code >= 3000 && code <= 4999));
}

/** A code and a reason that every host will send. */
export function closeOf(code: number, reason: string): SocketClose {
  if (!isSendable(code))
    throw new RangeError(`A socket closes with 1000 to 1003, 1007 to 1014, or 3000 to 4999, not ${code}.`);
  const start = new TextEncoder().encode(reason.slice(0, REASON_BYTES)).subarray(0, REASON_BYTES);
  // As a stream, so that a character which was cut in two is left out.
  return { code, reason: new TextDecoder().decode(start, { stream: true }) };
}
