import { Container } from "@di-http/core";
import { createApp, LOGGER, type AppOptions } from "@di-http/http";
import { testFetch } from "@di-http/itty";

/** An app on a container of its own, with what it logs, and a `fetch` that also reads the body. */
export function serve(options: AppOptions, container = new Container()) {
  const errors: Error[] = [];
  const lines: [details: Record<string, unknown>, message: string][] = [];
  container.registerValue(LOGGER, {
    error: (error) => errors.push(error as Error),
    info: (details, message) => lines.push([details as Record<string, unknown>, message]),
  });
  const app = createApp({ container, ...options });
  const fetch = testFetch(app);

  async function call(path: string, init?: RequestInit) {
    const response = await fetch(path, init);
    const text = await response.text();
    const isJson = text && /json/.test(response.headers.get("content-type") ?? "");
    return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : text };
  }
  const post = (path: string, body: unknown, type = "application/json") =>
    call(path, {
      method: "POST",
      headers: { "content-type": type },
      body: typeof body === "string" || body instanceof Uint8Array ? body : JSON.stringify(body),
    });
  return { app, container, fetch, call, post, errors, lines };
}
