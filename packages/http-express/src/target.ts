import type { Request } from "express";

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

/** The query to parse: none when the Express app has chosen a parser of its own. */
export function searchOf(request: Request): string {
  const { url } = request;
  const mark = url.indexOf("?");
  if (mark < 0) return "";
  // Express 4, which alone has `request.param`, has a different default.
  const isDefault = request.app?.get("query parser") === ("param" in request ? "extended" : "simple");
  const hash = url.indexOf("#");
  return isDefault || !request.app ? url.slice(mark + 1, hash < 0 ? undefined : hash) : "";
}

/** Whatever a client sends as its host, protocol or target, this neither throws nor lets one pose as another. */
export function urlOf({ protocol, originalUrl, headers }: Request): URL {
  const scheme = protocol.toLowerCase() === "https" ? "https" : "http";
  const origin = `${scheme}://${headers.host ?? ""}`;
  const base = URL.canParse(origin) ? new URL(origin).origin : `${scheme}://localhost`;
  if (originalUrl.startsWith("/")) return new URL(base + originalUrl);
  return new URL(URL.canParse(originalUrl, base) ? originalUrl : "/", base);
}
