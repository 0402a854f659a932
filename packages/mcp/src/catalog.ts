// Which routes are tools, under which names, and why one cannot be.
import type { BodyDefinition, RouteDefinition } from "@di-http/http";
import { documentOf, inputSchemaOf, type InputSchema } from "./input-schema.js";
import { checkToolOptions, toolOptionsOf } from "./tool.js";

/** A route as an agent sees it. */
export interface RouteTool {
  readonly name: string;
  readonly description: string;
  readonly inputSchema: InputSchema;
  readonly route: RouteDefinition & { readonly path: string };
  /** Of the bodies that the route takes, the one that the tool sends. */
  readonly body: BodyDefinition | undefined;
}

export interface Report {
  readonly fail: (where: string, reason: string) => void;
  readonly warn: (message: string) => void;
}

const NAME = /^[\w.-]{1,128}$/;
const STREAMED = /^\s*(text\/event-stream|application\/(x-ndjson|jsonl|json-seq))/i;
const WRITTEN_AS_TEXT = /^(application\/x-www-form-urlencoded|text\/[^*]+)$/;

export const isJson = (type: string): boolean => /[/+]json\s*(;|$)/i.test(type);

export const isReadable = (type: string): boolean =>
  isJson(type) || /^text\/(?!event-stream)|[/+](xml|yaml)\b/i.test(type);

const labelOf = ({ name, method, path, controller }: RouteDefinition): string =>
  controller ? `${name} (${method} ${String(path)})` : name;

function nameOf(route: RouteDefinition): string {
  const name = toolOptionsOf(route)!.name ?? route.methodName;
  if (typeof name !== "string") throw new Error("Its tool needs a name, as there is no method to name it after.");
  if (NAME.test(name)) return name;
  throw new Error(`"${name}" cannot name a tool. Give @Tool a name of at most 128 ASCII letters, digits and "_.-".`);
}

function bodyOf({ bodies = [] }: RouteDefinition): BodyDefinition | undefined {
  const whole = bodies.filter(({ openStream }) => !openStream);
  const body = whole.find(({ type }) => isJson(type)) ?? whole.find(({ type }) => WRITTEN_AS_TEXT.test(type));
  if (body || !bodies.length) return body;
  const takes = whole.length ? whole.map(({ type }) => type).join(" or ") : "its body as a stream";
  throw new Error(`It takes ${takes}, but a tool cannot take a file or a stream: its arguments are JSON.`);
}

function isStreamed({ produces = "", handler, controller, methodName }: RouteDefinition): boolean {
  const method: unknown = handler ?? Reflect.get(controller!.prototype as object, methodName!);
  return STREAMED.test(produces) || Object.prototype.toString.call(method) === "[object AsyncGeneratorFunction]";
}

function givesFile(route: RouteDefinition): boolean {
  if (route.produces) return !isReadable(route.produces);
  const operations = Object.values(documentOf(route, () => {}).paths).flatMap((path) => Object.values(path));
  const successes = Object.entries(operations[0]!.responses).filter(([status]) => status.startsWith("2"));
  return successes.some(([, { content = {} }]) => "application/octet-stream" in content);
}

/** Throws if the route cannot be a tool. */
function toolOf(route: RouteDefinition, warn: Report["warn"]): RouteTool {
  const { method, path } = route;
  const options = toolOptionsOf(route)!;
  checkToolOptions(options);
  if (typeof path !== "string") throw new Error("A tool cannot fill in a RegExp path.");
  if (method === "ALL" || method === "USE") throw new Error("A tool needs a route with one HTTP method.");
  if (isStreamed(route)) throw new Error("It streams its response, but a tool has one result.");
  const body = bodyOf(route);
  const inputSchema = inputSchemaOf(route, body?.type, warn);
  if (JSON.stringify(inputSchema).includes('"format":"binary"'))
    throw new Error("Its schema has a file, but a tool cannot take a file: its arguments are JSON.");
  if (givesFile(route)) throw new Error("It answers with a file, but a tool gives only JSON or text.");
  return { name: nameOf(route), description: options.description, inputSchema, route: { ...route, path }, body };
}

/** `@Version` makes a copy of a route for each version in its range. */
const areVersions = (a: RouteDefinition, b: RouteDefinition): boolean =>
  toolOptionsOf(a) === toolOptionsOf(b) && a.controller === b.controller && a.version !== b.version;

/** The tools among some routes, by name. Of a route's versions, the one that the app lists last is the tool. */
export function toolsOf(routes: readonly RouteDefinition[], { fail, warn }: Report): Map<string, RouteTool> {
  const tools = new Map<string, RouteTool>();
  for (const route of routes.filter(toolOptionsOf)) {
    try {
      const tool = toolOf(route, warn);
      const rival = tools.get(tool.name)?.route;
      if (rival && !areVersions(rival, route))
        throw new Error(`${labelOf(rival)} is the tool "${tool.name}" too. Give one of them another name in @Tool.`);
      tools.set(tool.name, tool);
    } catch (error) {
      fail(labelOf(route), (error as Error).message);
    }
  }
  return tools;
}
