// A server to send signals to. Its arguments are traits: express, two, broken-disposer, own-listener, no-signals.
import { setTimeout as sleep } from "node:timers/promises";
import { Container } from "@di-http/core";
import { listen, toExpress } from "@di-http/express";
import { contextOf, createApp, route } from "@di-http/http";
import express from "express";

const has = (trait) => process.argv.includes(trait);

async function serve() {
  const counts = { accepted: 0, scopesDisposed: 0 };
  const container = new Container()
    .registerFactory("transaction", () => counts.accepted++, {
      lifetime: "scoped",
      dispose: () => sleep(2).then(() => counts.scopesDisposed++),
    })
    .registerFactory("pool", () => ({}), {
      dispose() {
        if (has("broken-disposer")) throw new Error("The pool is stuck.");
        console.log(JSON.stringify(counts));
      },
    });
  async function wait(request) {
    const { scope } = contextOf(request);
    scope.resolve("transaction");
    scope.resolve("pool");
    if (request.query.announce) console.log("waiting");
    await sleep(Number(request.params.milliseconds));
    return "done";
  }
  const app = createApp({ container, routes: [route({ method: "GET", path: "/:milliseconds", handler: wait })] });
  const target = has("express") ? express().use(toExpress(app)) : app;
  const { server } = await listen(target, { port: 0, deadline: 60_000, signals: !has("no-signals") });
  return server.address().port;
}

if (has("own-listener")) process.once("SIGTERM", () => void sleep(300).then(() => console.log("flushed")));
// Something left running must not keep the process from exiting.
else setInterval(() => {}, 1000);

console.log((await Promise.all(has("two") ? [serve(), serve()] : [serve()])).join(" "));
