// Open-loop load on 127.0.0.1: requests leave on a schedule, whatever has become of the earlier ones.
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { replyWith } from "./reply.mjs";

/** A client hangs up after so many milliseconds. */
const PATIENCE = 1000;
const PROBES_A_SECOND = 10;

/** Gives the status of a GET, or 0 if none came in time. `idle` holds the connections to use again, if any are to be. */
function get(port, path, idle) {
  return new Promise((resolve) => {
    const socket = idle?.pop() ?? connect(port, "127.0.0.1").on("error", () => {});
    const timer = setTimeout(() => end(0), PATIENCE);
    let text = "";
    function end(status) {
      clearTimeout(timer);
      socket.removeAllListeners("data");
      if (status && idle) idle.push(socket);
      else socket.destroy();
      resolve(status);
    }
    socket.on("data", (chunk) => {
      text += chunk.toString("latin1");
      // Every answer is one flat JSON object.
      if (text.endsWith("}")) end(Number(text.slice(9, 12)));
    });
    socket.write(`GET ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n`);
  });
}

/** Calls `send` `rate` times a second, and gives all that it gave. */
async function atRate(rate, seconds, send) {
  const sent = [];
  for (const start = performance.now(); sent.length < rate * seconds; await sleep(1)) {
    const due = Math.min(seconds, (performance.now() - start) / 1000) * rate;
    while (sent.length < due) sent.push(send());
  }
  return Promise.all(sent);
}

replyWith(async ({ port, path, rate, seconds, keepAlive }) => {
  const idle = keepAlive ? [] : undefined;
  for (let warmed = 0; warmed < 10; warmed++) {
    const status = await get(port, path, idle);
    if (status !== 200 && status !== 503) throw new Error(`GET ${path} gave ${status || "no answer"} before any load.`);
  }
  const ends = performance.now() + seconds * 1000;
  // What is answered once the load has ended would count towards more seconds than there were.
  const served = async () => (await get(port, path, idle)) === 200 && performance.now() <= ends;
  const [answers, probes] = await Promise.all([
    atRate(rate, seconds, served),
    atRate(PROBES_A_SECOND, seconds, () => get(port, "/livez")),
  ]);
  return {
    inTime: answers.filter(Boolean).length / seconds,
    probesMissed: (100 * probes.filter((status) => status !== 200).length) / probes.length,
  };
});
