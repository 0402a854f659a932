const ALB = ["ALB single-value", "ALB multi-value"] as const;
const SAPLING = ["Sapling.resolve"] as const;

/** Every reason for which a host may skip a case. docs/hosts/runtimes.md has the same table. */
export const DIFFERENCES = {
  mounted: {
    hosts: [...SAPLING, "toExpress", "toIttyHandler"],
    reason: "A request with no route is passed on, so the host's router answers 404, a wrong method and OPTIONS.",
  },
  expressMatching: {
    hosts: SAPLING,
    reason: "Express matches the routes: the first one declared wins, and case is ignored.",
  },
  controllersOnly: {
    hosts: SAPLING,
    reason: "It takes one class, so `route()` tables and lazy controllers need `toExpress`.",
  },
  dotSegments: {
    hosts: ["testFetch", "toIttyHandler", "Workers", "Bun", "Deno"],
    reason: "The runtime resolves `.` and `..` in a path before the app sees it.",
  },
  noConnection: {
    hosts: ["testFetch"],
    reason: "There is no connection, so `ip` is `undefined`.",
  },
  cleanEnd: {
    hosts: ["Workers"],
    reason: "A stream that fails is logged, but workerd ends its response as if it were whole.",
  },
  resetContent: {
    hosts: ["Deno"],
    reason: "Deno sends a 205 with no length, which keeps some clients waiting for a body. Answer 204 instead.",
  },
  decodedPath: {
    hosts: ["HTTP API"],
    reason:
      "The gateway decodes the path first, so `%2F` is a slash, `%3F` ends the path, and it refuses bad escapes itself.",
  },
  decodedQuery: {
    hosts: ["REST API"],
    reason: "The gateway decodes the query first, so the app cannot refuse escapes that are not UTF-8.",
  },
  textAsUtf8: {
    hosts: ["HTTP API", "Function URL", ...ALB, "toStreamingLambda"],
    reason: "AWS decodes a text or JSON body as UTF-8 first. One that this damages is a 400: send UTF-8, or gzip it.",
  },
  singleValue: {
    hosts: ["ALB single-value"],
    reason: "Of a repeated header or query key, only the last arrives. Turn on multi-value headers.",
  },
  albSize: {
    hosts: ALB,
    reason: "The load balancer refuses a body over 1 MB itself.",
  },
  buffered: {
    hosts: ["REST API", "HTTP API", "Function URL", ...ALB],
    reason: "`toLambda` answers in one piece: a stream is collected first, and a client that leaves goes unnoticed.",
  },
} as const;

export type Difference = keyof typeof DIFFERENCES;

/** Why `host` cannot run a case with these differences, if it cannot. */
export function reasonToSkip(host: string, differences: readonly Difference[]): string | undefined {
  return differences.map((name) => DIFFERENCES[name]).find(({ hosts }) => hosts.some((name) => host.startsWith(name)))
    ?.reason;
}
