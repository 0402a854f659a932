import { describe, expect, test } from "vitest";
import { project } from "./project.js";

const room = (deps = "DURABLE_STATE") => `
  import { Controller, GET } from "@di-http/http";
  import { DURABLE_STATE, durableObject } from "@di-http/itty/cloudflare";
  @Controller({ prefix: "/chat", deps: [${deps}] }) class Chat { @GET() read() {} }
  export class Room extends durableObject({ controllers: [Chat] }) {}`;

const APP = `
  import { createApp, route } from "@di-http/http";
  export const app = createApp({ routes: [route({ method: "GET", path: "/front", handler() {} })] });`;

describe.concurrent("a Durable Object", () => {
  test.for([
    ["an entry with no app", `export { Room } from "./room.js"; export default { fetch() {} };`],
    ["an app with no entry", `export { Room } from "./room.js"; ${APP}`],
  ])("stays exported from the bundle of %s", async ([, code]) => {
    const app = project({ "room.ts": room(), "worker.ts": code });
    expect(await app.run("build", "--target", "worker", "worker.ts")).toMatchObject({ code: 0, stderr: "" });
    const bundle = app.read("dist/worker.mjs");
    expect(bundle).toMatch(/^export \{\s+Room,\s+\w+ as default\s+\}/m);
    expect(bundle).toContain('from "cloudflare:workers"');
  });

  test("is checked and listed beside the Worker's app, and stays out of its document", async () => {
    const app = project({ "room.ts": room(), "app.ts": `export { Room } from "./room.js"; ${APP}` });
    expect(await app.run("check", "--strict")).toMatchObject({ code: 0, stdout: "The wiring of 2 routes is sound.\n" });
    expect(await app.routes()).toEqual(["GET /front", "GET /chat"]);
    await app.run("generate", "-o", "api.json");
    expect(Object.keys(JSON.parse(app.read("api.json")).paths)).toEqual(["/front"]);
    app.write("room.ts", room('"absent"'));
    expect(await app.run("check")).toMatchObject({ code: 1, stdout: expect.stringContaining("Chat -> absent") });
  });
});

test.concurrent("check refuses fromExpress for a host that is not Express", async () => {
  const app = project({
    "app.ts": `import { fromExpress } from "@di-http/express";
      ${APP.replace("handler()", "use: [fromExpress(() => {})], handler()")}`,
  });
  expect((await app.run("check", "--target", "node")).code).toBe(0);
  expect(await app.run("check", "--target", "lambda")).toMatchObject({
    code: 1,
    stdout: "route: GET /front: It has fromExpress() middleware, so it runs only on Express.\n",
  });
});

test.concurrent("routes shows a mounted handler", async () => {
  const app = project({
    "app.ts": `import { createApp, mount } from "@di-http/http";
      export const app = createApp({ prefix: "/api", routes: [mount("/auth", () => new Response())] });`,
  });
  expect((await app.run("routes")).stdout).toMatch(/^ALL +\/api\/auth\/\* +public +mount\("\/auth"\)/m);
});
