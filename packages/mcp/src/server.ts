// One request to the MCP endpoint. The SDK speaks the protocol, and each call of a tool is a request to its route.
import { contextOf, StartupError, type App, type HttpRequest, type StartupProblem } from "@di-http/http";
import { connect, type Dispatcher } from "@di-http/http/adapter";
import {
  createMcpHandler,
  ProtocolError,
  ProtocolErrorCode,
  Server,
  type CallToolResult,
  type Implementation,
  type Tool,
} from "@modelcontextprotocol/server";
import { checkCaller, isOffered, unauthorized } from "./access.js";
import { toolsOf, type RouteTool } from "./catalog.js";
import { requestOf, ToolExchange, type ToolRequest } from "./request.js";
import { resultOf, textResult } from "./result.js";
import { toolOptionsOf } from "./tool.js";

/** An app's tools, ready to be called. */
interface Toolbox {
  readonly options: Dispatcher["options"];
  /** Each dispatcher serves its tool's route alone, so no argument can lead a call to another route. */
  readonly tools: ReadonlyMap<string, RouteTool & { readonly dispatcher: Dispatcher }>;
  /** The most bytes in a message. */
  readonly limit: number;
}

/** Room for the message around a tool's body, in bytes. */
const ENVELOPE = 16 * 1024;

const toolboxes = new WeakMap<App, Toolbox>();

/** Throws a `StartupError` if a tool's route, or the app's middleware, needs Express's own request and response. */
export function connectTools(app: App): Dispatcher {
  try {
    return connect(app, { only: (route) => !!toolOptionsOf(route) });
  } catch (error) {
    if (!(error instanceof StartupError)) throw error;
    const hint = "A tool's call does not come through Express, even there.";
    throw new StartupError(error.problems.map((problem) => ({ ...problem, message: `${problem.message} ${hint}` })));
  }
}

async function loadToolbox(app: App): Promise<Toolbox> {
  const all = connectTools(app);
  // The app's start has reported the faults of all but lazy controllers.
  const problems: StartupProblem[] = [];
  const fail = (where: string, reason: string): unknown =>
    problems.push({ kind: "route", path: [where], message: `${where}: ${reason}` });
  const found = [...toolsOf(await all.loadRoutes(), { fail, warn() {} }).values()];
  if (problems.length) throw new StartupError(problems);

  const tools = found.map((tool) => {
    const only = ({ method, path }: { method: string; path: unknown }): boolean =>
      method === tool.route.method && path === tool.route.path;
    return [tool.name, { ...tool, dispatcher: connect(app, { only }) }] as const;
  });
  const limit = Math.max(all.options.limits.body, ...found.map(({ body }) => body?.limit ?? 0)) + ENVELOPE;
  return { options: all.options, tools: new Map(tools), limit: Math.min(limit, Number.MAX_SAFE_INTEGER) };
}

function describe({ name, description, inputSchema, route }: RouteTool): Tool {
  const annotations = { readOnlyHint: route.method === "GET" || route.method === "HEAD" };
  return { name, description, inputSchema: inputSchema as Tool["inputSchema"], annotations };
}

async function callRoute(
  dispatcher: Dispatcher,
  request: ToolRequest,
  caller: HttpRequest,
): Promise<{ status: number; result: CallToolResult }> {
  const exchange = new ToolExchange(dispatcher, request, caller);
  const answer = (async () => {
    const reply = await dispatcher.dispatch(exchange);
    return { status: reply.status, result: await resultOf(reply, dispatcher.options.serializer) };
  })();
  // The host stays alive for the route and its background work, even if the client leaves.
  contextOf(caller).waitUntil(answer.finally(() => exchange.finish()));
  return answer;
}

/** Answers one message. `parsedBody` is the body of `message`, if something has read it already. */
export async function serve(
  info: Implementation,
  caller: HttpRequest,
  message: Request,
  parsedBody?: unknown,
): Promise<Response> {
  const { app } = contextOf(caller);
  // No promise is kept, since on Workers one request may not wait for another's.
  if (!toolboxes.has(app)) toolboxes.set(app, await loadToolbox(app));
  const { tools, options, limit } = toolboxes.get(app)!;
  const offered = [...tools.values()].filter((tool) => isOffered(tool, caller, options.auth));
  checkCaller(caller, offered, options.auth);

  /** For each call that reached its route, whether the route asked for credentials that the caller did not bring. */
  const challenged: boolean[] = [];

  async function callTool(name: string, args: Record<string, unknown>): Promise<CallToolResult> {
    const tool = tools.get(name);
    if (!tool) throw new ProtocolError(ProtocolErrorCode.InvalidParams, `There is no tool "${name}".`);
    const request = await requestOf(tool, args, options.serializer).catch((error: Error) => error);
    if (request instanceof Error) return textResult(request.message, true);
    const { status, result } = await callRoute(tool.dispatcher, request, caller);
    challenged.push(status === 401 && !caller.principal && !offered.includes(tool));
    return result;
  }

  function createServer(): Server {
    // `McpServer` would validate the arguments itself, ahead of the route's auth and with messages of its own.
    const server = new Server(info, { capabilities: { tools: {} } });
    server.setRequestHandler("tools/list", () => ({ tools: offered.map(describe) }));
    server.setRequestHandler("tools/call", ({ params }) => callTool(params.name, params.arguments ?? {}));
    return server;
  }

  // The tools never change, so there is nothing to subscribe to, and every answer ends.
  const handler = createMcpHandler(createServer, { maxRequestBodySize: limit, maxSubscriptions: 0, keepAliveMs: 0 });
  const response = await handler.fetch(message, { parsedBody });
  // To a client of the older protocol the SDK begins its answer before the tool has run.
  const body = response.body && (await response.arrayBuffer());
  if (challenged.length && challenged.every(Boolean)) throw unauthorized(caller, options.auth!);
  return new Response(body, response);
}
