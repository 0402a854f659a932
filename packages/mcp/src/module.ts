import {
  contextOf,
  defineModule,
  mount,
  REQUEST,
  type HttpRequest,
  type MiddlewareFunction,
  type Module,
} from "@di-http/http";
import { checkOrigin } from "./access.js";
import { toolsOf } from "./catalog.js";
import { connectTools, serve } from "./server.js";
import { isRecord, isText, requireKeys } from "./values.js";

/** Options of `mcp`. */
export interface McpOptions {
  /** The server's, as clients show it. */
  name: string;
  version: string;
  /** Under the app's prefix. `/mcp` by default. */
  path?: string;
  /** The other sites whose pages may call the tools, such as `https://app.example.com`. */
  origin?: string | readonly string[];
}

function checkOptions(options: McpOptions): void {
  requireKeys("mcp", options, ["name", "version", "path", "origin"]);
  const { name, version, path = "/mcp", origin = [] } = options;
  if (!isText(name) || !isText(version)) throw new TypeError("mcp needs a name and a version, both as text.");
  if (!isText(path) || path.includes("*")) throw new TypeError('mcp takes a path such as "/mcp", with no wildcard.');
  for (const each of [origin].flat()) {
    if (!/^[a-z][\w+.-]*:\/\/[^/?#*\sA-Z]+$/.test(each))
      throw new TypeError(`mcp takes an origin such as "https://app.example.com", with no path, and not "${each}".`);
  }
}

/**
 * A module that offers an app's `@Tool` routes to agents, over the Model Context Protocol.
 *
 * @example
 * createApp({ controllers: [Invoices], modules: [mcp({ name: "billing", version: "1.0.0" })] });
 */
export function mcp(options: McpOptions): Module {
  checkOptions(options);
  const { name, version, path = "/mcp", origin = [] } = options;
  const info = { name, version };

  const guard: MiddlewareFunction = (request, next) => {
    checkOrigin(request, [origin].flat());
    const { method, headers, body } = request;
    // `express.json()` in front of the app has read the message, which leaves `mount` none to hand over.
    if (!Array.isArray(body) && !(isRecord(body) && Object.keys(body).length)) return next();
    const head = new Request(contextOf(request).url, { method, headers: headers as Record<string, string> });
    return serve(info, request, head, body);
  };
  const answer = (message: Request): Promise<Response> => {
    const caller: HttpRequest = contextOf(message).scope.resolve(REQUEST);
    return serve(info, caller, message);
  };
  // Access, size and time are left to each tool's route, whose limits may be wider than the app's.
  const mounted = mount(path, answer, { public: true, use: [guard], limit: Infinity });
  const endpoint = {
    ...mounted,
    name: "mcp()",
    path: `/${path}`.replace(/\/+(?=\/|$)/g, "") || "/",
    timeout: Infinity,
  };

  return defineModule({
    name: "mcp",
    routes: [endpoint],
    setup({ app, onCheck, onStart }) {
      onCheck((check) => void toolsOf(check.routes, check));
      onStart(() => connectTools(app));
    },
  });
}
