import { Container } from "@di-http/core";
import {
  contextOf,
  Controller,
  createApp,
  GET,
  type HttpRequest,
  POST,
  RequestBody,
  RequestCookie,
  RequestQuery,
  ResponseEntity,
  ResponseStatusError,
  sse,
} from "@di-http/express";
import { download } from "@di-http/http";
import compression from "compression";
import cookieParser from "cookie-parser";
import cors from "cors";
import type { Express, NextFunction, Request, RequestHandler, Response } from "express";
import session from "express-session";
import helmet from "helmet";
import morgan from "morgan";
import multer from "multer";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { clientOf, onBothVersions, serve } from "./sapling-support.js";

const LONG = "compress me ".repeat(10_000);
const Person = v.object({ name: v.string(), age: v.number() });

@Controller()
class Sample {
  @GET("/items/:id") item(request: Request) {
    const { params, baseUrl, originalUrl, path } = request;
    return { id: params.id, baseUrl, originalUrl, path, url: contextOf(request).url.pathname };
  }
  @GET("/long") long() {
    return LONG;
  }
  @GET("/stream") async *stream() {
    for (let count = 0; count < 5; count++) yield LONG;
  }
  @GET("/file") file({ query }: HttpRequest) {
    const content = query.as === "blob" ? new Blob([LONG]) : LONG;
    return download(content, "long.txt", { type: "text/plain" }).setHeader("Cache-Control", query.cache as string);
  }
  @GET("/events") events(request: HttpRequest) {
    const left = new Promise((resolve) => contextOf(request).signal.addEventListener("abort", resolve));
    async function* events() {
      yield "first";
      await left;
    }
    return sse(events());
  }
  @GET("/varied") varied() {
    return ResponseEntity.ok().setHeader("Vary", "Accept-Language").body(LONG);
  }
  @GET("/refused") refused() {
    throw new ResponseStatusError(403);
  }
  @GET("/visits") visits({ session }: { session: { visits?: number } }) {
    return ResponseEntity.ok()
      .cookie("own", "1")
      .body((session.visits = (session.visits ?? 0) + 1));
  }
  @GET("/count") count({ session }: { session: { visits?: number } }) {
    return (session.visits = (session.visits ?? 0) + 1);
  }
  @GET("/cookies") @RequestCookie(v.object({ n: v.number() })) cookies({
    cookies,
    signedCookies,
  }: Request & Record<string, unknown>) {
    return { cookies, signedCookies };
  }
  @GET("/sign") sign(_request: Request, response: Response) {
    response.cookie("user", "ada", { signed: true }).json("signed");
  }
  @POST("/people")
  @RequestBody(Person)
  @RequestBody(Person, { type: "form" })
  @RequestBody(Person, { type: "multipart" })
  create({ body, file }: Request & { file?: { originalname: string } }) {
    return { ...body, file: file?.originalname };
  }
  @GET("/search") @RequestQuery(v.object({ q: v.string() })) search({ query }: HttpRequest) {
    return query;
  }
  @GET("/locals") locals(request: Request, response: Response) {
    response.status(202).send(`${response.locals.user} on ${request.app.get("title")}`);
  }
  @GET("/passed") passed(_request: Request, _response: Response, next: NextFunction) {
    next();
  }
}

onBothVersions(({ express, adapter, Sapling }) => {
  const whole = () => adapter.toExpress(createApp({ controllers: [Sample], container: new Container() }));
  const single = () => Sapling.resolve(Sample);
  async function underListen(app: Express) {
    const { url, close } = await adapter.listen(app, { port: 0, signals: false, deadline: 200 });
    onTestFinished(close);
    return clientOf(url);
  }

  describe.each([
    ["toExpress", whole, serve],
    ["Sapling.resolve", single, serve],
    ["toExpress under listen", whole, underListen],
    ["Sapling.resolve under listen", single, underListen],
  ])("around %s", (_name, routes, start) => {
    const after = (...middleware: RequestHandler[]) => start(express().use(...middleware, routes()));

    test("helmet and cors set their headers on answers and errors", async () => {
      const { send } = await after(helmet(), cors({ origin: ["https://app.example"] }));
      for (const [path, method, status] of [
        ["/long", "GET", 200],
        ["/refused", "GET", 403],
        ["/people", "OPTIONS", 204],
      ] as const) {
        const response = await send(path, { method, headers: { origin: "https://app.example" } });
        expect(response.status).toBe(status);
        expect(Object.fromEntries(response.headers)).toMatchObject({
          "strict-transport-security": expect.stringContaining("max-age"),
          "access-control-allow-origin": "https://app.example",
        });
      }
      expect((await send("/varied")).headers.get("vary")).toBe("Origin, Accept-Language");
    });

    test("compression packs bodies and streams, and does not hold events back", async () => {
      const { send } = await after(compression({ filter: () => true }));
      for (const [path, text] of [
        ["/long", `"${LONG}"`],
        ["/stream", LONG.repeat(5)],
      ] as const) {
        const response = await send(path, { headers: { "accept-encoding": "gzip" } });
        expect(response.headers.get("content-encoding")).toBe("gzip");
        expect(await response.text()).toBe(text);
      }
      const events = (await send("/events")).body!.getReader();
      expect(Buffer.from((await events.read()).value).toString()).toBe("data: first\n\n");
      await events.cancel();
    });

    test("compression packs a whole file, and leaves a part as it is", async () => {
      const { send } = await after(compression());
      for (const [path, caching] of [
        ["/file", "no-transform"],
        ["/file?as=blob&cache=private", "private, no-transform"],
      ] as const) {
        expect((await send(path, { headers: { "accept-encoding": "gzip" } })).headers.get("content-encoding")).toBe(
          "gzip",
        );
        const part = await send(path, { headers: { "accept-encoding": "gzip", range: "bytes=5-5004" } });
        const told = ["content-encoding", "content-length", "cache-control"].map((name) => part.headers.get(name));
        expect([part.status, ...told, await part.text()]).toEqual([206, null, "5000", caching, LONG.slice(5, 5005)]);
      }
    });

    test("express-session keeps its state, and its cookie beside ours", async () => {
      const { send, get } = await after(session({ secret: "test", resave: false, saveUninitialized: false }));
      const cookies = (await send("/visits")).headers.getSetCookie().map((cookie) => cookie.split(";")[0]!);
      expect(cookies).toEqual(["own=1", expect.stringMatching(/^connect\.sid=/)]);
      const headers = { cookie: cookies.join("; ") };
      expect([await get("/count", { headers }), await get("/visits", { headers })]).toEqual([
        [200, 2],
        [200, 3],
      ]);
      expect((await send("/count")).headers.getSetCookie()).toHaveLength(1);
    });

    test("cookie-parser's JSON and signed cookies stand beside validated ones", async () => {
      const { send, get } = await after(cookieParser("test"));
      const signed = (await send("/sign")).headers.getSetCookie()[0]!.split(";")[0];
      const [, body] = await get("/cookies", { headers: { cookie: `n=1; cart=j:[2]; ${signed}` } });
      expect(body).toMatchObject({ cookies: { n: 1, cart: [2] }, signedCookies: { user: "ada" } });
    });

    test("morgan sees the status, the length and the route", async () => {
      const lines: string[] = [];
      morgan.token("route", (request: Request) => request.route?.path);
      const { send } = await after(
        morgan(":method :route :status :res[content-length]", {
          stream: { write: (line: string) => lines.push(line) },
        }),
      );
      const { length } = await (await send("/items/7")).text();
      await vi.waitFor(() => expect(lines).toEqual([`GET /items/:id 200 ${length}\n`]));
    });

    test("multer's fields are converted and validated, and its file is on the request", async () => {
      const { post } = await after(multer().single("photo"));
      const form = new FormData();
      form.set("name", "Ada");
      form.set("photo", new File(["x"], "ada.png"));
      expect((await post("/people", form))[0]).toBe(400);
      form.set("age", "36");
      expect(await post("/people", form)).toEqual([200, { name: "Ada", age: 36, file: "ada.png" }]);
    });

    test("a body that Express has parsed is validated, and one it skipped is read", async () => {
      const { post } = await after(express.json(), express.urlencoded({ extended: false }));
      const ada = [200, { name: "Ada", age: 36 }];
      expect(await post("/people", '{"name":"Ada","age":36,"admin":true}')).toEqual(ada);
      expect(await post("/people", '{"name":"Ada","age":36}', "application/vnd.api+json")).toEqual(ada);
      expect(await post("/people", "name=Ada&age=36", "application/x-www-form-urlencoded")).toEqual(ada);
      expect((await post("/people", '{"name":"Ada"}'))[0]).toBe(400);
      expect((await post("/people", ""))[0]).toBe(400);
    });

    test("the app's own query parser is used", async () => {
      const { get } = await start(
        express()
          .set("query parser", (text: string) => ({ q: `[${text}]` }))
          .use(routes()),
      );
      expect(await get("/search?a")).toEqual([200, { q: "[a]" }]);
    });

    test("under a mount path", async () => {
      const { get } = await start(express().use("/api/v1", routes()));
      expect(await get("/api/v1/items/7?a")).toEqual([
        200,
        { id: "7", baseUrl: "/api/v1", originalUrl: "/api/v1/items/7?a", path: "/items/7", url: "/api/v1/items/7" },
      ]);
      expect((await get("/items/7"))[0]).toBe(404);
    });

    test("in a sub-app, where native methods get its request and can pass on", async () => {
      const inner = express().set("title", "inner").use(routes());
      const outer = express().use((_request, response, next) => {
        response.locals.user = "Ada";
        next();
      });
      const { get } = await start(
        outer.use("/inner", inner).use((request, response) => void response.json(request.url)),
      );
      expect(await get("/inner/locals")).toEqual([202, "Ada on inner"]);
      expect(await get("/inner/passed")).toEqual([200, "/inner/passed"]);
      expect(await get("/inner/unknown")).toEqual([200, "/inner/unknown"]);
    });

    test("a body that has no route is left for the routes after", async () => {
      const app = express()
        .use(routes())
        .post("/other", express.json(), (request, response) => void response.json(request.body));
      expect(await (await start(app)).post("/other", "[1]")).toEqual([200, [1]]);
    });
  });
});
