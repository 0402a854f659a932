import { join } from "node:path";
import { Container } from "@di-http/core";
import { listen } from "@di-http/express";
import { createApp, csrf, ResponseEntity, route, secureHeaders } from "@di-http/http";
import { docs } from "@di-http/openapi";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { Database } from "../examples/sql/database.js";
import { SqliteFile } from "../examples/sql/sqlite-file.js";
import { PageController, READ_PAGE } from "../examples/todo/src/page.controller.js";
import { Watchers } from "../examples/todo/src/watchers.js";
import { TodoController } from "../examples/todo/src/todo.controller.js";
import { scratch } from "../test/support/compile.js";
import { hasChromium, launchChromium } from "./support/chromium.js";

/** The strict policy of docs/http/security.md. */
const STRICT = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'self'; frame-ancestors 'self'";

/** Builds a file of the todo page. */
async function readPage(file) {
  const source = join(import.meta.dirname, "../examples/todo/src/page", file.replace(".js", ".ts"));
  const options = { bundle: true, format: "esm", loader: { ".html": "copy" }, outdir: "page", write: false };
  return (await build({ entryPoints: [source], ...options })).outputFiles[0].text;
}

async function serve(options) {
  const { url, close } = await listen(createApp({ container: new Container(), ...options }), { port: 0 });
  onTestFinished(close);
  return url;
}

describe.skipIf(!hasChromium)("csrf and secureHeaders, in Chromium (skipped when there is none on PATH)", () => {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());

  async function newPage() {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    return page;
  }

  test.each([
    ["the defaults", {}],
    ["a strict policy", { contentSecurityPolicy: STRICT }],
  ])("the todo page and the docs page work under %s", async (_, options) => {
    const url = await serve({
      providers: (container) =>
        container
          .registerFactory(Database, () => new SqliteFile(join(scratch(), "todos.db")))
          .registerValue(READ_PAGE, readPage)
          .register(Watchers),
      middleware: [secureHeaders(options), csrf()],
      controllers: [TodoController, PageController],
      routes: [docs()],
    });
    const page = await newPage();
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));

    await page.goto(url);
    await page.getByLabel("New todo").fill("Water the plants");
    const saved = page.waitForResponse((response) => response.request().method() !== "GET");
    await page.keyboard.press("Enter");
    expect((await saved).ok()).toBe(true);

    await page.goto(`${url}/docs`);
    await page.locator(".opblock-summary").first().click();
    await page.getByRole("button", { name: "Try it out" }).waitFor();
    expect(faults).toEqual([]);
  });

  test("a form is let in from the app's own page, and not from another origin's", async () => {
    const form = route({
      method: "GET",
      handler: () =>
        ResponseEntity.ok().setHeader("Content-Type", "text/html").body(`<form method="post" action="${own}"><button>`),
    });
    const own = await serve({
      middleware: [secureHeaders(), csrf()],
      routes: [form, route({ method: "POST", handler: () => "done" })],
    });
    const page = await newPage();
    const statuses = [];
    for (const url of [own, await serve({ routes: [form] })]) {
      await page.goto(url);
      const answer = page.waitForResponse((response) => response.request().method() === "POST");
      await page.getByRole("button").click();
      statuses.push((await answer).status());
    }
    expect(statuses).toEqual([200, 403]);
  });
});
