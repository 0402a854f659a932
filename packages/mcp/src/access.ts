// Who may speak to the MCP endpoint, and which tools they are shown. Each route still judges every call for itself.
import { contextOf, ResponseStatusError, type Authenticator, type HttpRequest } from "@di-http/http";
import type { RouteTool } from "./catalog.js";

type Auth = readonly Authenticator[] | undefined;

/**
 * Whether a page is the server's own. Equal hosts do not show that: by DNS rebinding, any site can point its name at
 * this server. It cannot do so under TLS, nor with an address or `localhost` for its name.
 */
function isOwnPage(origin: string, url: URL): boolean {
  if (!URL.canParse(origin)) return false;
  const { protocol, host, hostname } = new URL(origin);
  if (host !== url.host) return false;
  return protocol === "https:" || (protocol === url.protocol && /^(localhost|[\d.]+|\[.*\])$/.test(hostname));
}

/** Throws a 403 for a page of another site, as the protocol demands. Only browsers send `Origin`. */
export function checkOrigin(request: HttpRequest, allowed: readonly string[]): void {
  const { origin } = request.headers;
  if (origin === undefined || allowed.includes(origin) || isOwnPage(origin, contextOf(request).url)) return;
  throw new ResponseStatusError(403, `Pages of ${origin} may not call these tools.`);
}

/** Whether the caller passes a route's authentication and roles. Its policies need a call's arguments to decide. */
export function isOffered({ route }: RouteTool, { principal }: HttpRequest, auth: Auth): boolean {
  if (!auth) return true;
  if (!principal) return !!route.public;
  const held = [(principal as { roles?: unknown }).roles].flat();
  const required = [...(route.outerRoles ?? []), route.roles ?? []];
  return required.every((anyOf) => !anyOf.length || anyOf.some((role) => held.includes(role)));
}

const hasToken = ({ headers }: HttpRequest): boolean => /^bearer /i.test(headers.authorization ?? "");

/** The 401 on which a client signs in, or renews its token. */
export function unauthorized(request: HttpRequest, auth: NonNullable<Auth>): ResponseStatusError {
  const refused = hasToken(request);
  const challenges = [...new Set(auth.map(({ challenge = "Bearer" }) => challenge))].map((challenge) =>
    refused
      ? challenge.replace(/^bearer( |$)/i, (_, space) => `Bearer error="invalid_token"${space && ", "}`)
      : challenge,
  );
  const headers = { "WWW-Authenticate": challenges.join(", ") || "Bearer" };
  return new ResponseStatusError(401, refused ? "The token was not accepted." : "This needs credentials.", { headers });
}

/** Throws a 401 for a token that the app refused, and for a caller with no credentials if no tool is public. */
export function checkCaller(request: HttpRequest, offered: readonly RouteTool[], auth: Auth): void {
  if (auth && !request.principal && (hasToken(request) || !offered.length)) throw unauthorized(request, auth);
}
