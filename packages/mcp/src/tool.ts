import { Meta, type GET, type RouteDefinition } from "@di-http/http";
import { isText, requireKeys } from "./values.js";

/** Options of `@Tool`. A `route()` takes them as `meta: { mcp: options }`. */
export interface ToolOptions {
  /** Tells a model what the tool does, and when to call it. */
  description: string;
  /** The method's name by default. */
  name?: string;
}

export function checkToolOptions(options: ToolOptions): void {
  requireKeys("@Tool", options, ["description", "name"]);
  if (!isText(options.description)) throw new TypeError("@Tool needs a description, by which a model chooses a tool.");
}

export const toolOptionsOf = (route: RouteDefinition): ToolOptions | undefined =>
  route.meta.mcp as ToolOptions | undefined;

/**
 * Offers a route as a tool, in an app that lists the `mcp` module.
 *
 * @example
 * \@GET("/:id") \@Tool({ description: "Reads one invoice." })
 * readInvoice({ params }: HttpRequest) {}
 */
export function Tool(options: ToolOptions): ReturnType<typeof GET> {
  checkToolOptions(options);
  const mark = Meta({ mcp: options });
  return (target: unknown, context: unknown) => {
    const isOnClass =
      context === undefined ? typeof target === "function" : (context as DecoratorContext).kind === "class";
    if (isOnClass)
      throw new TypeError("@Tool goes on a method, not on its class, so that no route is offered by accident.");
    mark(target, context);
  };
}
