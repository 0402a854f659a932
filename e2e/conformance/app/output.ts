import {
  Controller,
  download,
  GET,
  type HttpRequest,
  HttpStatus,
  Produces,
  Public,
  RedirectView,
  RequestParam,
  RequestQuery,
  ResponseBody,
  ResponseEntity,
  RouteSchema,
  sse,
} from "@di-http/http";
import * as v from "valibot";

const Given = v.object({ value: v.string() });
type WithValue = HttpRequest<{ query: typeof Given }>;
const Status = v.object({ status: v.number() });
const Todo = v.object({ id: v.number() });
const BINARY = [0, 255, 254, 128, 10];

const answers = (...statuses: number[]) => RouteSchema({ responses: statuses.map((statusCode) => ({ statusCode })) });

async function* each<T>(...items: T[]): AsyncGenerator<T> {
  yield* items;
}

@Controller("/output")
@Public()
export class OutputController {
  @GET("/value")
  @RequestQuery(Given)
  value({ query }: WithValue): unknown {
    return JSON.parse(query.value);
  }

  @GET("/nothing")
  @answers(204)
  nothing() {}

  @GET("/later")
  @ResponseBody(v.object({ at: v.date() }))
  async later() {
    await new Promise((resolve) => setTimeout(resolve, 1));
    return { at: new Date(0) };
  }

  @GET("/entity")
  @ResponseBody(Todo, { status: 201 })
  entity() {
    return ResponseEntity.status(HttpStatus.CREATED)
      .setHeader("Location", "/todos/1")
      .headers({ "X-Count": 2, "X-List": ["a", "b"] })
      .body({ id: 1, secret: "stripped" });
  }

  @GET("/status/:status")
  @RequestParam(Status)
  @RouteSchema({
    responses: [
      ...[202, 404].map((statusCode) => ({ statusCode, schema: v.string() })),
      ...[204, 205, 304].map((statusCode) => ({ statusCode })),
    ],
  })
  status({ params }: HttpRequest<{ params: typeof Status }>) {
    return ResponseEntity.status(params.status).body("a body");
  }

  @GET("/header")
  @RequestQuery(Given)
  header({ query }: WithValue) {
    return ResponseEntity.ok().setHeader("X-Echo", query.value).body("set");
  }

  @GET("/cookie")
  @RequestQuery(Given)
  cookie({ query }: WithValue) {
    return ResponseEntity.ok().cookie("c", query.value, { httpOnly: true, sameSite: "lax", maxAge: 60 }).body("set");
  }

  @GET("/doubtful-cookies")
  doubtfulCookies() {
    const session = { name: "sid", maxAge: NaN, httpOnly: true };
    return ResponseEntity.ok()
      .cookie(session.name, "1", session)
      .cookie("b", "2", { sameSite: "none", secure: false })
      .body("set");
  }

  @GET("/cookies")
  cookies() {
    return ResponseEntity.ok()
      .cookie("a", "1", { expires: new Date(0) })
      .cookie("b", "2")
      .body("set");
  }

  @GET("/redirect")
  @RequestQuery(Given)
  @answers(302)
  redirect({ query }: WithValue) {
    return RedirectView.redirect(query.value);
  }

  @GET("/moved")
  @answers(308)
  moved() {
    return RedirectView.redirect("/new", 308).cookie("seen", "1");
  }

  @GET("/url")
  @answers(302)
  url() {
    return new URL("https://example.com/a?b=c");
  }

  @GET("/response")
  @Produces("text/plain")
  @answers(202)
  response() {
    return new Response("made", { status: 202, headers: { "Content-Type": "text/plain", "X-Own": "yes" } });
  }

  @GET("/response-redirect")
  @answers(301)
  responseRedirect() {
    return Response.redirect("https://example.com/", 301);
  }

  @GET("/bytes")
  @Produces("application/octet-stream")
  bytes() {
    return new Uint8Array([1, ...BINARY, 1]).subarray(1, -1);
  }

  @GET("/blob")
  @Produces("image/png")
  blob() {
    return new Blob([new Uint8Array(BINARY)], { type: "image/png" });
  }

  @GET("/gzipped")
  @Produces("text/plain")
  async gzipped() {
    const stream = new Blob(["packed"]).stream().pipeThrough(new CompressionStream("gzip"));
    const bytes = await new Response(stream).arrayBuffer();
    return ResponseEntity.ok().setHeader("Content-Encoding", "gzip").body(bytes);
  }

  @GET("/html")
  @Produces("text/html")
  html() {
    return "<p>é</p>";
  }

  @GET("/csv")
  @Produces("text/csv")
  csv() {
    return [
      ["a", "b"],
      ["1", "2"],
    ];
  }

  @GET("/download")
  @RequestQuery(Given)
  @Produces("text/plain")
  download({ query }: WithValue) {
    return download("content", query.value);
  }

  @GET("/web-stream")
  @Produces("application/octet-stream")
  webStream() {
    return new ReadableStream({
      start(controller) {
        for (const byte of BINARY) controller.enqueue(new Uint8Array([byte]));
        controller.close();
      },
    });
  }

  @GET("/generator")
  @Produces("text/plain")
  generator() {
    return each("один ", "", "два");
  }

  @GET("/long-stream")
  @Produces("text/plain")
  longStream() {
    return each(...Array.from({ length: 50 }, (_, at) => String(at % 10).repeat(10_000)));
  }

  @GET("/events")
  @RequestQuery(Given)
  @Produces("text/event-stream")
  events({ query }: WithValue) {
    return sse(each<unknown>({ event: query.value, id: 1, data: query.value }, { n: 2 }));
  }
}
