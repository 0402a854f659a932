import { current } from "@di-http/core/ambient";
import { contextOf, REQUEST, route, sse } from "@di-http/http";
import { expect, test, vi } from "vitest";
import { serve } from "./serve.js";

test("a stream that another request cancels is aborted and closed in its own scope", async () => {
  const seen = [];
  const note = (what) => seen.push(`${what} ${container.resolve(current(REQUEST))().path}`);
  function feed(request) {
    contextOf(request).signal.addEventListener("abort", () => note("abort"));
    return sse(new ReadableStream({ cancel: () => void note("cancel") }));
  }
  const { fetch, container } = serve({
    routes: [
      route({ method: "GET", path: "/feed", handler: feed }),
      route({ method: "GET", path: "/other", handler: () => body.cancel() }),
    ],
  });
  const { body } = await fetch("/feed");
  await fetch("/other");
  await vi.waitFor(() => expect(seen).toEqual(["abort /feed", "cancel /feed"]));
});
