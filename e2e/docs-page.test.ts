import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { problemType } from "@di-http/contract";
import { listen, toExpress } from "@di-http/express";
import { createApp, route } from "@di-http/http";
import { basicAuth } from "@di-http/http/auth";
import { docs } from "@di-http/openapi";
import express from "express";
import helmet from "helmet";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { Database } from "../examples/sql/database.js";
import { SqliteFile } from "../examples/sql/sqlite-file.js";
import { app as todo } from "../examples/todo/src/app.js";
import { hasChromium, launchChromium } from "./support/chromium.js";
import { startWorkerd } from "./support/workerd.js";

async function serve(app) {
  const { url, close } = await listen(app, { port: 0, host: "127.0.0.1" });
  onTestFinished(close);
  return url;
}

describe.skipIf(!hasChromium)("the docs page, in Chromium (skipped when there is none on PATH)", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  /** `faults` gathers the page's errors and its attempts to reach any other host, which are refused. */
  async function open(url, options = {}) {
    const context = await browser.newContext({ viewport: { width: 900, height: 620 }, ...options });
    onTestFinished(() => context.close());
    const faults = [];
    await context.route(
      ({ origin }) => origin !== new URL(url).origin,
      (outside) => faults.push(outside.request().url()) && outside.abort(),
    );
    const page = await context.newPage();
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    await page.goto(url);
    await page.locator(".opblock").first().waitFor();
    return { page, faults };
  }

  async function tryOut(page, method, body) {
    await page.locator(`.opblock-${method} .opblock-summary-control`).first().click();
    await page.getByRole("button", { name: "Try it out" }).click();
    if (body) await page.locator("textarea.body-param__text").fill(JSON.stringify(body));
    await page.getByRole("button", { name: "Execute" }).click();
    return page.locator(".live-responses-table tbody .response-col_status").textContent();
  }

  test('renders with no network, and "Try it out" creates a todo', async () => {
    const folder = mkdtempSync(join(tmpdir(), "docs-page-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    todo.container.registerFactory(Database, () => new SqliteFile(join(folder, "todos.sqlite")));
    const url = await serve(todo);
    const { page, faults } = await open(`${url}/docs`);
    expect([await page.title(), await page.locator(".opblock").count()]).toEqual(["Todos", 5]);
    // To renew the picture in docs/http/openapi.md: SCREENSHOT=docs/images/docs-page.png npx vitest run e2e/docs-page.test.ts
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

    const change = page.locator(".opblock-patch");
    await change.locator(".opblock-summary-control").click();
    const exampleOf = async (status) =>
      JSON.parse(await change.locator(`[data-code="${status}"] .example`).textContent());
    expect(await exampleOf(400)).toMatchObject({ status: 400, issues: [{ in: "body", path: "title" }] });
    expect(await exampleOf(404)).toEqual({ title: "Not Found", status: 404, detail: "There is no such todo." });
    await change.getByRole("tab", { name: "Schema" }).first().click();
    await change.getByText("[1, 500] characters").waitFor();
    expect(await change.textContent()).not.toContain("matches");
    await change.locator(".opblock-summary-control").click();

    expect(await tryOut(page, "post", { title: "From the page" })).toBe("201");
    expect(await (await fetch(`${url}/todos`)).json()).toMatchObject([{ title: "From the page" }]);
    expect(faults).toEqual([]);
  });

  test("shows any app's limits as lengths, keeps its own patterns, and shows its problem types", async () => {
    const Taken = problemType("taken", { status: 409, title: "The name is taken" });
    const body = z.object({
      name: z.string().trim().min(3).max(40),
      note: z.string().trim().max(7),
      code: z
        .string()
        .regex(/^[a-z]+$/)
        .trim()
        .max(9),
    });
    const routes = [route({ method: "PUT", path: "/name", body, errors: [Taken], handler: () => {} }), docs()];
    const { page, faults } = await open(`${await serve(createApp({ routes }))}/docs`);
    await page.locator(".opblock-summary-control").click();
    expect(JSON.parse(await page.locator('[data-code="409"] .example').textContent())).toMatchObject({
      type: "taken",
      status: 409,
    });
    await page.getByRole("tab", { name: "Schema" }).first().click();
    await expect
      .poll(() => page.locator(".opblock .json-schema-2020-12__constraint").allTextContents(), { timeout: 20_000 })
      .toEqual(["[3, 40] characters", "≤ 7 characters", "≤ 9 characters", "matches ^[a-z]+$"]);
    expect(faults).toEqual([]);
  });

  test("works behind a password, helmet and a proxy that strips a prefix, and shows HTML as text", async () => {
    const markup = '</title><img src="/x" onerror="alert(1)"><b>b</b>';
    const app = createApp({
      prefix: "/api",
      auth: [basicAuth({ users: { ada: "secret" } })],
      routes: [
        route({ method: "GET", path: "/ping", public: true, docs: { description: markup }, handler: () => "pong" }),
        docs({ title: markup, description: `${markup} \`a<b\``, public: false }),
      ],
    });
    const proxy = (request, response, next) => {
      if (!request.url.startsWith("/outer/")) return response.sendStatus(404);
      request.url = request.originalUrl = request.url.slice("/outer".length);
      next();
    };
    const url = await serve(express().use(proxy, helmet(), toExpress(app)));
    const { page, faults } = await open(`${url}/outer/api/docs`, {
      httpCredentials: { username: "ada", password: "secret" },
    });

    expect(await tryOut(page, "get")).toBe("200");
    expect(await page.title()).toBe(markup);
    expect((await page.locator(".info__description").textContent()).trim()).toBe(`${markup} a<b`);
    expect((await page.locator(".opblock-description").first().textContent()).trim()).toBe(markup);
    expect(faults).toEqual([]);
  });
});

test.each([[[]], [["nodejs_compat"]]])(
  "a bundled Worker serves the documents and the page (flags: %j)",
  async (compatibilityFlags) => {
    const entry = new URL("../examples/todo/src/entries/worker.ts", import.meta.url);
    const { url, close } = await startWorkerd(entry, { d1Databases: ["DB"], compatibilityFlags });
    onTestFinished(close);
    const textOf = async (path) => (await fetch(url + path)).text();

    const yaml = await textOf("/openapi.yaml");
    expect(yaml).toMatch(/^openapi: /);
    expect(parse(yaml)).toEqual(JSON.parse(await textOf("/openapi.json")));
    expect(parse(yaml).paths["/todos"].post.operationId).toBe("postTodos");
    expect(await textOf("/docs")).toMatch(/src="https:[^"]+swagger-ui-bundle.js"/);
    expect(await textOf("/docs/start.js")).toContain("validatorUrl: null");
  },
);
