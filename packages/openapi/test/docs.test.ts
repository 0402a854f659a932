import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { listen, toExpress } from "@di-http/express";
import { Controller, createApp, GET, lazyControllers, ResponseStatusError } from "@di-http/http";
import { basicAuth } from "@di-http/http/auth";
import { testFetch } from "@di-http/itty";
import { toLambda } from "@di-http/lambda";
import { docs, generateOpenAPI } from "@di-http/openapi";
import { build } from "esbuild";
import express from "express";
import superjson from "superjson";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { parse } from "yaml";
import { at } from "./setup.js";

const pets = at("GET", "/pets", { query: v.object({ answer: v.picklist(["no", "on", "2024-01-01"]) }) });
const appWith = (options, appOptions) => createApp({ routes: [pets, docs(options)], ...appOptions });
const linksIn = (html) =>
  Array.from(html.matchAll(/(?:src|href|data-document)="(?!data:)([^"]+)"/g), ([, link]) => link);

test("serves the app's document as JSON and as YAML, whatever the serializer", async () => {
  const app = appWith({ title: "Pets" }, { serializer: superjson });
  const send = testFetch(app);
  const document = generateOpenAPI({ title: "Pets" }, app);
  expect(Object.keys(document.paths)).toEqual(["/pets"]);
  expect(await (await send("/openapi.json")).json()).toEqual(document);
  const yaml = await (await send("/openapi.yaml")).text();
  for (const version of ["1.1", "1.2"]) expect(parse(yaml, { version })).toEqual(document);
});

test("includes lazy controllers, tries again when they fail to load, and generates once", async () => {
  @Controller()
  class Later {
    @GET() list() {}
  }
  const load = vi.fn().mockRejectedValueOnce(new ResponseStatusError(503)).mockResolvedValue(Later);
  const send = testFetch(appWith({}, { controllers: [lazyControllers("/later", load)] }));
  expect((await send("/openapi.json")).status).toBe(503);
  expect((await (await send("/openapi.json")).json()).paths).toHaveProperty("/later");
  await send("/openapi.yaml");
  expect(load).toHaveBeenCalledTimes(2);
});

test.each([
  ["", {}, {}, "/docs"],
  ["", {}, { prefix: "/api/v1" }, "/api/v1/docs"],
  ["/mount/here", {}, { prefix: "/api" }, "/mount/here/api/docs"],
  ["/mount", { path: "/" }, {}, "/mount"],
  ["", { path: "/" }, {}, ""],
  ["", { path: "/a/b", jsonPath: "/spec/doc.json" }, {}, "/a/b"],
])(
  "every link on the page leads somewhere: mounted at '%s' with %j and %j",
  async (mount, options, appOptions, page) => {
    const server = await listen(express().use(mount || "/", toExpress(appWith(options, appOptions))), {
      port: 0,
      host: "127.0.0.1",
    });
    onTestFinished(server.close);
    for (const address of [server.url + page, `${server.url + page}/`]) {
      const html = await (await fetch(address)).text();
      const answers = await Promise.all(linksIn(html).map((link) => fetch(new URL(link, address))));
      expect(answers.map(({ headers }) => headers.get("content-type").split(";")[0])).toEqual([
        "text/css",
        "application/json",
        "text/javascript",
        "text/javascript",
      ]);
      expect(new URL(/data-root="([^"]*)"/.exec(html)[1], address).pathname).toBe(`${mount}/`);
      const [, document] = await Promise.all(answers.map((answer) => answer.text()));
      expect(JSON.parse(document).servers).toEqual(mount ? [{ url: mount }] : undefined);
    }
  },
);

test("a title and an asset URL stay text", async () => {
  const html = await (
    await testFetch(appWith({ title: "</title><script>x</script>", assetsUrl: '/a"b/' }))("/docs")
  ).text();
  expect(html).not.toContain("<script>x");
  expect(linksIn(html)).toContain("/a&#34;b/swagger-ui-bundle.js");
});

describe("access", () => {
  const auth = [basicAuth({ users: { ada: "secret" } })];
  const signedIn = { authorization: `Basic ${btoa("ada:secret")}` };
  const refuse = () => {
    throw new ResponseStatusError(404);
  };

  test.each([
    [{}, 200, 200],
    [{ public: false }, 401, 200],
    [{ roles: ["admin"], public: true }, 401, 403],
    [{ use: [refuse] }, 404, 404],
  ])("with %j is %i for a stranger and %i for a user", async (options, stranger, user) => {
    const send = testFetch(appWith(options, { auth }));
    for (const path of ["/docs", "/openapi.json", "/openapi.yaml"])
      expect([(await send(path)).status, (await send(path, { headers: signedIn })).status]).toEqual([stranger, user]);
  });

  test("cannot be closed in an app without auth, which refuses to start", async () => {
    await expect(appWith({ public: false }).start()).rejects.toThrow("the app has no auth");
  });
});

test("on Lambda the page takes Swagger UI from a CDN, and the document names the stage", async () => {
  const get = (path) =>
    toLambda(appWith({}))(
      {
        httpMethod: "GET",
        path,
        headers: { host: "example.com" },
        requestContext: { stage: "prod", path: `/prod${path}` },
      },
      {},
    );
  const textOf = ({ body, isBase64Encoded }) => (isBase64Encoded ? atob(body) : body);
  const page = await get("/docs");
  expect(page.isBase64Encoded).toBeFalsy();
  expect(linksIn(textOf(page))[0]).toMatch(/^https:.*swagger-ui.css$/);
  expect(JSON.parse(textOf(await get("/openapi.json"))).servers).toEqual([{ url: "/prod" }]);
});

test("without swagger-ui-dist the page says what to install, and the documents are served", async () => {
  const folder = mkdtempSync(join(tmpdir(), "docs-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const contents = `
    import { createApp } from "@di-http/http";
    import { testFetch } from "@di-http/itty";
    import { docs } from "@di-http/openapi";
    const send = testFetch(createApp({ routes: [docs()] }));
    for (const path of ["/docs", "/openapi.json", "/openapi.yaml"]) console.log(await (await send(path)).text());`;
  const outfile = join(folder, "app.mjs");
  await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
  });
  const { stdout } = await promisify(execFile)(process.execPath, [outfile], { cwd: folder, env: {} });
  expect(stdout).toMatch(/npm install swagger-ui-dist[^]*"openapi": "3.1.0"/);
  expect(parse(stdout.split("\n\n").at(-2))).toMatchObject({ openapi: "3.1.0" });
  expect(stdout.match(/3\.1\.0/g)).toHaveLength(2);
});
