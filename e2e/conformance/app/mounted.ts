import { Injectable } from "@di-http/core";
import { contextOf, defineModule, type MiddlewareFunction, mount, REQUEST } from "@di-http/http";
import { Journal } from "./journal.js";

const encode = (text: string): Uint8Array<ArrayBuffer> => new TextEncoder().encode(text);

const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, 5));

const hex = (bytes: ArrayBuffer): string =>
  Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");

/** Another library's server, which knows nothing but `Request` and `Response`. */
@Injectable([Journal])
class Stranger {
  constructor(private readonly journal: Journal) {}

  async fetch(request: Request): Promise<Response> {
    const { pathname, search, origin } = new URL(request.url);
    const { headers, method, signal } = request;
    switch (pathname.split("/").at(-1)) {
      case "origin":
        return new Response(origin);
      case "bytes":
        return new Response(`${headers.get("content-encoding")} ${hex(await request.arrayBuffer())}`);
      case "echo":
        return new Response(request.body);
      case "form":
        return new Response(await ((await request.formData()).get("file") as File).text());
      case "cookies":
        return new Response(headers.get("cookie"), {
          status: 201,
          headers: [
            ["set-cookie", "a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT"],
            ["set-cookie", "b=2; HttpOnly"],
          ],
        });
      case "gzip":
        return new Response(new Response("squeezed").body!.pipeThrough(new CompressionStream("gzip")), {
          headers: { "content-encoding": "gzip" },
        });
      case "redirect":
        return Response.redirect("https://example.com/next", 303);
      case "endless":
        return new Response(
          new ReadableStream({
            async pull(controller) {
              await pause();
              controller.enqueue(encode("tick\n"));
            },
            cancel: () => this.journal.note(`cancelled, aborted: ${signal.aborted}`),
          }),
        );
      case "waiting":
        this.journal.note("begun");
        // With no timer pending, workerd would cancel the request as hung.
        for (let waits = 0; !signal.aborted && waits < 400; waits++) await pause();
        this.journal.note(`aborted: ${signal.aborted}`);
        return new Response();
      case "failing":
        throw new Error("broken stranger");
      default:
        return new Response(`${method} ${pathname}${search} ${await request.text()}`.trim());
    }
  }
}

const readsBody: MiddlewareFunction = async (request, next) => {
  const { length } = await contextOf(request).rawBody();
  return (await next()).setHeader("X-Signed", `${length}`);
};

const caller = (request: Request): Response => new Response(contextOf(request).scope.resolve(REQUEST).principal!.id);

export const Mounted = defineModule({
  name: "mounted",
  prefix: "/mounted",
  routes: [
    mount("/open", Stranger, { public: true }),
    mount("/small", Stranger, { public: true, limit: 8 }),
    mount("/signed", Stranger, { public: true, use: [readsBody] }),
    mount("/members", caller),
    mount("/admins", caller, { roles: ["admin"] }),
  ],
});
