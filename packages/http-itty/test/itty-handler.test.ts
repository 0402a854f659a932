import { Container } from "@di-http/core";
import { Controller, createApp, GET, type HttpRequest, LOGGER, POST, RequestBody } from "@di-http/http";
import { toIttyHandler, WORKER_ENV, type WorkerEnv } from "@di-http/itty";
import { AutoRouter, cors, type IRequest, IttyRouter, Router, withContent } from "itty-router";
import * as v from "valibot";
import { describe, expect, test } from "vitest";

@Controller({ prefix: "/notes", deps: [WORKER_ENV] })
class Notes {
  constructor(private readonly env: WorkerEnv) {}
  @GET("/:id") read({ params }: HttpRequest) {
    return { id: params.id, region: this.env.REGION };
  }
  @POST()
  @RequestBody(v.unknown())
  @RequestBody(v.unknown(), { type: "form" })
  @RequestBody(v.string(), { type: "text", limit: 8 })
  create({ body }: HttpRequest) {
    return body;
  }
}

const ENV = { REGION: "eu" };
const at = (path: string, init?: RequestInit) => new Request(`https://example.com${path}`, init);
const posting = (body: string | Uint8Array, type = "application/json") =>
  at("/notes", { method: "POST", body, headers: { "content-type": type } });
const outcome = async (response: Response) => [response.status, await response.json()];

describe.each(Object.entries({ IttyRouter, Router, AutoRouter } as Record<string, typeof Router>))(
  "under %s",
  (_name, create) => {
    const routerWith = (...before: ((request: IRequest) => unknown)[]) =>
      create()
        .all("*", ...before, toIttyHandler(Notes))
        .all("*", async (request) => Response.json(`after ${await request.text()}`));

    test("a controller answers with decoded parameters and the env", async () => {
      expect(await outcome(await routerWith().fetch(at("/notes/a%20b"), ENV))).toEqual([
        200,
        { id: "a b", region: "eu" },
      ]);
    });

    test("a path or method with no route goes on, with its body unread", async () => {
      for (const path of ["/other", "/notes/1"])
        expect(await outcome(await routerWith().fetch(at(path, { method: "PUT", body: "a" }), ENV))).toEqual([
          200,
          "after a",
        ]);
    });

    test("a route's errors are its own answers", async () => {
      expect(await outcome(await routerWith().fetch(posting("{"), ENV))).toMatchObject([400, { title: "Bad Request" }]);
    });

    test.each([
      ["JSON", posting('{"a":1}'), 200],
      ["a JSON string", posting('"a"'), 200],
      ["broken JSON", posting("{"), 400],
      ["a form", posting("a=1", "application/x-www-form-urlencoded"), 200],
      ["text", posting("é", "text/plain"), 200],
      ["text over the limit", posting("ééééé", "text/plain"), 413],
      ["an undeclared type", posting("<a/>", "text/xml"), 415],
    ])("after withContent, %s is answered as without it", async (_case, request, status) => {
      const plain = await outcome(await routerWith().fetch(request.clone(), ENV));
      expect(await outcome(await routerWith(withContent).fetch(request.clone(), ENV))).toEqual(plain);
      expect(plain[0]).toBe(status);
    });

    test("text that withContent has garbled is refused", async () => {
      const response = await routerWith(withContent).fetch(
        posting(Buffer.from("Zoë", "latin1"), "text/plain; charset=latin1"),
        ENV,
      );
      expect(await outcome(response)).toMatchObject([400, { detail: expect.stringContaining("utf-8") }]);
    });

    test("content that another handler has parsed is used", async () => {
      const parse = async (request: IRequest) => void Object.assign(request, { content: [await request.json()] });
      expect(await outcome(await routerWith(parse).fetch(posting("1"), ENV))).toEqual([200, [1]]);
    });
  },
);

test("an app under a prefix, inside itty's own CORS", async () => {
  const { preflight, corsify } = cors();
  const app = createApp({ controllers: [Notes], prefix: "/api", container: new Container() });
  const router = AutoRouter({ before: [preflight], finally: [corsify] }).all("/api/*", toIttyHandler(app));
  const response = await router.fetch(at("/api/notes/1"), ENV);
  expect([response.status, response.headers.get("access-control-allow-origin")]).toEqual([200, "*"]);
});

test("a body that was consumed and not kept is a logged fault, not an empty body", async () => {
  const errors: unknown[] = [];
  const container = new Container().registerValue(LOGGER, { info() {}, error: (error) => errors.push(error) });
  const request = posting("1");
  await request.text();
  const response = await toIttyHandler(createApp({ controllers: [Notes], container }))(request, ENV);
  expect(response?.status).toBe(500);
  expect(String(errors[0])).toContain("request.clone()");
});
