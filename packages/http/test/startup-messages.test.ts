import { Container } from "@di-http/core";
import { createApp, defineModule, route } from "@di-http/http";
import { expect, test } from "vitest";

const start = (options) => createApp({ container: new Container(), ...options }).start();

test.each(["auth", "middleware", "errorHandlers"])("%s that is no list is one fault, which says so", async (name) => {
  const routes = ["/a", "/b"].map((path) => route({ method: "GET", path, handler() {} }));
  await expect(start({ routes, [name]: () => undefined })).rejects.toMatchObject({
    problems: [{ message: `The app: ${name} must be a list, even of one. Write ${name}: [...].` }],
  });
});

test.each([
  ["queue", (hooks, queue) => hooks.onWorker({ queue })],
  ["onLambda", (hooks, handler) => hooks.onLambda(handler)],
])("an async %s handler may come last, but not before another", async (event, add) => {
  const greedy = defineModule({ name: "greedy", setup: (hooks) => add(hooks, async () => {}) });
  const choosy = defineModule({ name: "choosy", setup: (hooks) => add(hooks, () => undefined) });
  await start({ modules: [choosy, greedy] });
  await expect(start({ modules: [greedy, choosy] })).rejects.toThrow(`"greedy": Its ${event} handler is async`);
});

test.each([
  ["/invoices/:id", undefined],
  ["/invoices{/:id}", undefined],
  ["/invoices", "/teams/{id}"],
])("%s under the inner prefix %s cannot replace a parameter that a module's policy reads", async (path, prefix) => {
  const inner = defineModule({ name: "inner", prefix, routes: [route({ method: "GET", path, handler() {} })] });
  const orgs = defineModule({ name: "orgs", prefix: "/orgs/:id", modules: [inner] });
  await expect(start({ modules: [orgs] })).rejects.toThrow('"id", and so has the prefix of the module "orgs"');
});
