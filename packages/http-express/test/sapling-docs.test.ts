import * as onExpress5 from "@di-http/express";
import express5 from "express";
import superjson from "superjson";
import * as v from "valibot";
import { afterEach, describe, expect, onTestFinished, test } from "vitest";
import { onExpress4 } from "../../../test/support/express4.js";
import { expectValid } from "../../openapi/test/check.js";

const hosts = { 5: { express: express5, adapter: onExpress5 }, 4: await onExpress4() };

describe.each(Object.entries(hosts))("Sapling's docs classes on Express %s", (_version, { express, adapter }) => {
  const { Controller, DefaultOpenApiMiddleware, DefaultSwaggerMiddleware, GET, listen, RequestQuery, Sapling } =
    adapter;
  const settings = Sapling.Extras.swaggerAndOpenApi;
  const DOCS = [DefaultOpenApiMiddleware, DefaultSwaggerMiddleware.Serve, DefaultSwaggerMiddleware.Setup];

  @Controller({ prefix: "/pets" })
  class Pets {
    @GET() @RequestQuery(v.object({ name: v.string() })) list() {
      return [];
    }
  }
  @Controller({ prefix: "/admin" })
  class Admin {
    @GET() list() {}
  }

  async function serve(...classes) {
    const app = express().use(classes.map(Sapling.resolve));
    const { url, close } = await listen(app, { port: 0, host: "127.0.0.1" });
    onTestFinished(close);
    return { app, url, document: async (path = "/openapi.json") => (await fetch(url + path)).json() };
  }

  afterEach(() => {
    Sapling.configure({ serializer: undefined, auth: undefined });
    settings.setMetadata({ title: undefined, version: undefined, description: undefined });
    settings.setOpenApiPath("/openapi.json");
    settings.setSwaggerPath("/swagger.html");
  });

  test("the document covers the controllers of its own Express app, whenever they were mounted", async () => {
    express().use(Sapling.resolve(Admin));
    const { app, url, document } = await serve(...DOCS, Pets);
    expect(Object.keys((await document()).paths)).toEqual(["/pets"]);
    app.use(Sapling.resolve(Admin));
    expect(Object.keys((await document()).paths)).toEqual(["/admin", "/pets"]);
    await expectValid(await document());
    expect(await (await fetch(`${url}/pets?name=a`)).json()).toEqual([]);
  });

  test("errors may have any body, since Express answers them", async () => {
    const { paths } = await (await serve(...DOCS, Pets)).document();
    expect(paths["/pets"].get.responses[400].content).toHaveProperty(["*/*"]);
  });

  test("the configured auth and serializer are described, and the document stays plain JSON", async () => {
    Sapling.configure({ serializer: superjson, auth: [Object.assign(() => undefined, { challenge: "Basic" })] });
    const { get } = (await (await serve(...DOCS, Pets)).document()).paths["/pets"];
    expect(get.security).toEqual([{ basicAuth: [] }]);
    expect(get.responses[200].content["application/json"].schema.required).toEqual(["json"]);
  });

  test("settings take effect after mounting too", async () => {
    const { url, document } = await serve(...DOCS, Pets);
    expect((await fetch(`${url}/swagger.html`)).status).toBe(200);
    await document();
    settings.setMetadata({ title: "Pets & <co>", version: "2.0.0", description: "All of them" });
    settings.setOpenApiPath("/spec/v1.json");
    settings.setSwaggerPath("/help/api");
    expect((await document("/spec/v1.json")).info).toEqual({
      title: "Pets & <co>",
      version: "2.0.0",
      description: "All of them",
    });
    for (const path of ["/openapi.json", "/swagger.html", "/help/api/other.js"])
      expect((await fetch(url + path)).status).toBe(404);

    const html = await (await fetch(`${url}/help/api`)).text();
    expect(html).toContain("<title>Pets &#38; &#60;co&#62;</title>");
    const links = Array.from(html.matchAll(/(?:src|href|data-document)="(?!data:)([^"]+)"/g), ([, link]) => link);
    const answers = await Promise.all(links.map((link) => fetch(new URL(link, `${url}/help/api`), { method: "HEAD" })));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
  });
});
