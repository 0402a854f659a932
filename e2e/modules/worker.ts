import { toWorker } from "@di-http/itty";
// @ts-expect-error -- only workerd has this module
import { WorkerEntrypoint } from "cloudflare:workers";
import { app, Greetings } from "./app.js";

export class Greeting extends WorkerEntrypoint {
  greet(name: string) {
    return app.run((scope) => scope.resolve(Greetings).add(name), { env: this.env, ctx: this.ctx });
  }
}

export default toWorker(app);
