import { isDeepStrictEqual } from "node:util";
import type { Request } from "express";

/** The value that di-http last gave `request.query`. */
const OUR_QUERY = Symbol.for("di-http.query");

type Marked = Request & { [OUR_QUERY]?: unknown };

/** The path as Express's router sees it. Express parses a URL only when it is an unusual one, and so does this. */
export function pathOf(request: Request): string {
  const { url } = request;
  if (url.charCodeAt(0) === 0x2f && !url.includes("#")) {
    const mark = url.indexOf("?");
    return mark < 0 ? url : url.slice(0, mark);
  }
  try {
    return request.path ?? url;
  } catch {
    // Node lets through targets that are no URL, such as `http://[`. No route starts that way.
    return url;
  }
}

/** Whether the Express app has chosen a parser of its own, or middleware such as a sanitiser has changed the result. */
function hasOwnQuery(request: Marked, search: string): boolean {
  const { app } = request;
  // Express 4, which alone has `request.param`, has another default, and parses before any middleware runs.
  const isVersion4 = "param" in request;
  if (app && app.get("query parser") !== (isVersion4 ? "extended" : "simple")) return true;
  if (!app || !Object.hasOwn(request, "query") || request.query === request[OUR_QUERY]) return false;
  return (
    !isVersion4 || !isDeepStrictEqual(request.query, (app.get("query parser fn") as (text: string) => unknown)(search))
  );
}

/** The query to parse: none when the Express app that this one is mounted in has its own idea of it. */
export function searchOf(request: Request, isMounted = true): string {
  const { url } = request;
  const mark = url.indexOf("?");
  if (mark < 0) return "";
  const hash = url.indexOf("#");
  const search = url.slice(mark + 1, hash < 0 ? undefined : hash);
  return isMounted && hasOwnQuery(request, search) ? "" : search;
}

/** Sets the query of a request that an Express app handed over. In Express 5, `query` is a getter on the prototype. */
export function replaceQuery(request: Marked, value: unknown): void {
  Object.defineProperty(request, "query", { value, writable: true, enumerable: true, configurable: true });
  request[OUR_QUERY] = value;
}

/** Whatever a client sends as its host, protocol or target, this neither throws nor lets one pose as another. */
export function urlOf({ protocol, originalUrl, headers }: Request): URL {
  const scheme = protocol.toLowerCase() === "https" ? "https" : "http";
  const origin = `${scheme}://${headers.host ?? ""}`;
  const base = URL.canParse(origin) ? new URL(origin).origin : `${scheme}://localhost`;
  if (originalUrl.startsWith("/")) return new URL(base + originalUrl);
  return new URL(URL.canParse(originalUrl, base) ? originalUrl : "/", base);
}
