export type Fetch = (url: string, init: RequestInit) => Response | Promise<Response>;

/** As in `fetch`. */
const MAX_REDIRECTS = 20;

/**
 * Sends a POST, and follows only a redirect whose status is among `followed`; any other is the answer. Left to itself,
 * `fetch` turns the POST into a GET at a 301 or a 302, so the write is lost and the call succeeds.
 */
export async function post(
  url: string,
  init: RequestInit,
  fetch: Fetch,
  followed: readonly number[],
): Promise<Response> {
  const headers = new Headers(init.headers);
  let next: RequestInit = { ...init, headers, redirect: "manual" };
  for (let count = 0; ; count++) {
    const response = await fetch(url, next);
    const location = response.headers.get("location");
    if (!location || !next.redirect || !followed.includes(response.status) || count === MAX_REDIRECTS)
      return count ? Object.defineProperty(response, "redirected", { value: true }) : response;
    // Only a test's `fetch` takes a relative URL outside a browser, and it ignores the host.
    const from = new URL(url, "http://localhost");
    const to = new URL(location, from);
    // A 302 that changes only the scheme, the host or a slash has moved the request, and has not answered it.
    const [was, is] = [from, to].map(({ pathname, search }) => pathname.replace(/\/$/, "") + search);
    const isMoved = response.status === 302 && was === is && from.href !== to.href;
    if (isMoved || !/^https?:/.test(to.protocol)) return response;
    await response.body?.cancel();
    if (to.origin !== from.origin)
      for (const name of ["authorization", "proxy-authorization", "cookie"]) headers.delete(name);
    if (response.status < 307) {
      for (const name of ["content-type", "content-length"]) headers.delete(name);
      next = { headers, signal: init.signal };
    }
    url = to.href;
  }
}
