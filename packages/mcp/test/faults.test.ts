import { fromExpress } from "@di-http/express";
import { Controller, createApp, GET, POST, RequestStream, route } from "@di-http/http";
import { mcp, Tool } from "@di-http/mcp";
import * as v from "valibot";
import { expect, test } from "vitest";

const start = (options) => createApp({ ...options, modules: [mcp({ name: "test", version: "1" })] }).start();
const description = "Does a thing.";

test.each([
  [{ type: "multipart", body: v.object({ file: v.file() }) }, "It takes multipart/form-data, but a tool cannot"],
  [{ type: "bytes", body: v.instance(Uint8Array) }, "It takes application/octet-stream, but a tool cannot"],
  [{ body: v.object({ files: v.array(v.file()) }) }, "Its schema has a file"],
  [{ produces: "text/event-stream" }, "It streams its response"],
  [{ produces: "application/x-ndjson" }, "It streams its response"],
  [{ async *handler() {} }, "It streams its response"],
  [{ response: v.blob() }, "It answers with a file"],
  [{ produces: "application/pdf" }, "It answers with a file"],
  [{ path: /a/ }, "A tool cannot fill in a RegExp path."],
  [{ method: "ALL" }, "A tool needs a route with one HTTP method."],
  [
    {
      handler: [
        class {
          send(_request, _response) {}
        },
        "send",
      ],
    },
    "A tool's call does not come through Express",
  ],
  [{ meta: { mcp: { description } } }, "Its tool needs a name"],
  [{ meta: { mcp: { description, name: "a b" } } }, '"a b" cannot name a tool.'],
  [{ meta: { mcp: true } }, "@Tool takes { description, name }."],
])("a route with %o keeps the app from starting", async (options, reason) => {
  const routes = [
    route({ method: "POST", path: "/a", meta: { mcp: { name: "a", description } }, handler() {}, ...options }),
  ];
  await expect(start({ routes })).rejects.toThrow(reason);
});

test("Express middleware, on a tool's route or on the whole app, keeps the app from starting", async () => {
  const middleware = [fromExpress((_request, _response, next) => next())];
  const tool = { method: "GET", path: "/a", meta: { mcp: { name: "a", description } }, handler() {} };
  await expect(start({ routes: [route({ ...tool, use: middleware })] })).rejects.toThrow(
    "GET /a: It has fromExpress()",
  );
  await expect(start({ routes: [route(tool)], middleware })).rejects.toThrow("The app: It has fromExpress()");
});

test("a streamed body and two tools of one name are reported together, each with its method", async () => {
  @Controller({ prefix: "/a" })
  class A {
    @GET() @Tool({ description }) list() {}
    @POST() @Tool({ description }) @RequestStream() upload() {}
  }
  @Controller({ prefix: "/b" })
  class B {
    @GET() @Tool({ description }) list() {}
  }
  const { problems } = await start({ controllers: [A, B] }).catch((error) => error);
  expect(problems.map(({ message }) => message)).toEqual([
    "A.upload (POST /a): It takes its body as a stream, but a tool cannot take a file or a stream: its arguments are JSON.",
    'B.list (GET /b): A.list (GET /a) is the tool "list" too. Give one of them another name in @Tool.',
  ]);
});

test.each([
  [() => mcp(), "mcp takes { name, version, path, origin }."],
  [() => mcp({ name: "a", version: "1", origins: [] }), 'not "origins"'],
  [() => mcp({ name: "a", version: 1 }), "mcp needs a name and a version"],
  [() => mcp({ name: "a", version: "1", origin: "*" }), 'and not "*"'],
  [() => mcp({ name: "a", version: "1", origin: ["https://a.example/"] }), "with no path"],
  [() => Tool({ name: "a" }), "@Tool needs a description"],
  [() => Tool({ description, title: "a" }), 'not "title"'],
  [
    () =>
      @Tool({ description })
      class {},
    "@Tool goes on a method",
  ],
  [() => Tool({ description })(class {}), "@Tool goes on a method"],
])("bad options are refused at once: %#", (make, reason) => {
  expect(make).toThrow(reason);
});
