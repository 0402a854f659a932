import { listen } from "@di-http/express";
import { GET } from "@di-http/http";
import { asClass, asFunction, createContainer } from "awilix";
import { expect, onTestFinished, test, vi } from "vitest";
import { appFromAwilix } from "../src/other-container.js";

class GreetingController {
  constructor({ counter, visitor }) {
    Object.assign(this, { counter, visitor });
  }

  @GET("/greeting")
  greet() {
    return { hello: this.visitor, visits: ++this.counter.visits };
  }
}

test("awilix builds the controller, with its own lifetimes and disposers", async () => {
  const left = [];
  const awilix = createContainer({ strict: true }).register({
    counter: asFunction(() => ({ visits: 0 })).singleton(),
    visitor: asFunction(({ request }) => request.query.name)
      .scoped()
      .disposer((name) => left.push(name)),
    greetings: asClass(GreetingController).scoped(),
  });
  const { url, close } = await listen(appFromAwilix(awilix, { greetings: GreetingController }), { port: 0 });
  onTestFinished(close);

  expect(await (await fetch(`${url}/greeting?name=first`)).json()).toEqual({ hello: "first", visits: 1 });
  expect(await (await fetch(`${url}/greeting?name=second`)).json()).toEqual({ hello: "second", visits: 2 });
  await vi.waitFor(() => expect(left).toEqual(["first", "second"]));
});
