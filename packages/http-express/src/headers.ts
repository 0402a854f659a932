import type { ServerResponse } from "node:http";
import type { Reply } from "@di-http/http/adapter";

/** Cookies and `Vary` add to what earlier middleware has set; any other header replaces it. */
export function setHeaders(response: ServerResponse, headers: Reply["headers"]): void {
  for (const name in headers) {
    const value = headers[name]!;
    const earlier = response.getHeader(name);
    if (earlier === undefined) response.setHeader(name, value);
    else if (name === "set-cookie") response.appendHeader(name, value);
    else
      response.setHeader(
        name,
        name === "vary" ? [...new Set([earlier, value].join().split(/\s*,\s*/))].join(", ") : value,
      );
  }
}

/** `compression` would pack a 206, whose `Content-Range` counts the bytes as they are. It heeds `no-transform`. */
export function forbidTransform(response: ServerResponse): void {
  const directives = [response.getHeader("cache-control") ?? []].flat().join(", ");
  if (/\bno-transform\b/.test(directives)) return;
  response.setHeader("cache-control", directives ? `${directives}, no-transform` : "no-transform");
}
