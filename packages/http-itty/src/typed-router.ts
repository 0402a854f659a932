import { ResponseStatusError } from "@di-http/http";
import { readWebContent } from "@di-http/http/internal";
import { Router, type IRequestStrict, type RouterOptions, type RouterType } from "itty-router";
import { stagesThrough } from "./typed-stages.js";

declare const DESCRIBES: unique symbol;

/** A JSON body of type `T`. */
export interface Json<T> {
  readonly [DESCRIBES]: { content: T };
}

/** A multipart body with the fields of `T`. Give the route `{ multipart: true }`. */
export interface Multipart<T> {
  readonly [DESCRIBES]: { content: TypedFormData<T> };
}

type TypedFormData<T> = {
  get<Name extends keyof T>(
    name: Name,
  ): Extract<T[Name] extends readonly (infer Item)[] ? Item : T[Name], FormDataEntryValue> | null;
} & FormData;

/** What a route takes: `RequestSpec<Json<T>>` or `RequestSpec<Multipart<T>>`. */
export interface RequestSpec<Body = Json<unknown>> {
  readonly [DESCRIBES]: Body extends { readonly [DESCRIBES]: infer Described } ? Described : { content: unknown };
}

/** What a route gives to `json`. */
export interface ResponseSpec<Body = unknown> {
  readonly [DESCRIBES]: { body: Body };
}

/** A `Response` whose JSON body is known to be a `Body`. */
export type TypedResponse<Body> = Response & { readonly [DESCRIBES]?: Body };

/** An itty request with its parsed body in `content`. */
export type TypedRequest<Spec extends RequestSpec = RequestSpec> = IRequestStrict & {
  content: Spec[typeof DESCRIBES]["content"];
};

type Handler<Request extends RequestSpec, Response extends ResponseSpec, Args extends unknown[]> = (
  request: TypedRequest<Request>,
  ...args: Args
) => TypedResponse<Response[typeof DESCRIBES]["body"]> | Promise<TypedResponse<Response[typeof DESCRIBES]["body"]>>;

const METHODS = ["get", "post", "put", "patch", "delete", "head", "options"] as const;
type Method = (typeof METHODS)[number];

type TypedRoute<Args extends unknown[]> = <
  Request extends RequestSpec = RequestSpec,
  Response extends ResponseSpec = ResponseSpec,
>(
  path: string,
  handler: Handler<Request, Response, Args>,
  options?: { multipart?: boolean },
) => Handler<Request, Response, Args> & { readonly path: string; readonly method: Method };

/** `Args` are the arguments of `fetch` after the request, such as `[Env, ExecutionContext]`. */
export type TypedRouter<Args extends unknown[] = unknown[]> = Record<Method, TypedRoute<Args>> &
  Pick<RouterType<IRequestStrict, Args>, "all" | "routes"> & {
    fetch(this: void, request: Request, ...args: Args): Promise<Response>;
  };

/** A JSON response that remembers its body's type. */
export function json<Body>(value: Body, init?: ResponseInit): TypedResponse<Body> {
  const headers = new Headers(init?.headers);
  if (!headers.has("content-type")) headers.set("content-type", "application/json; charset=utf-8");
  return new Response(JSON.stringify(value), { ...init, headers });
}

type UntypedHandler = (request: TypedRequest, ...args: unknown[]) => unknown;

function withContent(handler: UntypedHandler, multipart: boolean): UntypedHandler {
  return async (request, ...args) => {
    try {
      request.content = await readWebContent(request, multipart);
    } catch (error) {
      if (!(error instanceof ResponseStatusError)) throw error;
      return json({ error: error.message }, { status: error.status });
    }
    return handler(request, ...args);
  };
}

/**
 * An itty router whose routes parse and type `request.content`. Each route method returns its handler with `path`
 * and `method` on it, so that a static field with `@Endpoint` can document it, and an app serve it.
 */
export function TypedRouter<Args extends unknown[] = unknown[]>(
  options?: RouterOptions<IRequestStrict, Args>,
): TypedRouter<Args> {
  const router = Router<IRequestStrict, Args>(options);
  const stages = stagesThrough(router as Parameters<typeof stagesThrough>[0]);
  for (const method of METHODS) {
    const register = router[method] as (path: string, ...handlers: UntypedHandler[]) => unknown;
    const typed = (path: string, ...rest: (UntypedHandler | { multipart?: boolean } | undefined)[]): UntypedHandler => {
      // As in any itty router, middleware may come before the handler.
      const middleware = rest.filter((each) => typeof each === "function");
      const handler = middleware.pop()!;
      const { multipart = false } = rest.find((each) => typeof each === "object") ?? {};
      register(path, ...middleware, withContent(handler, multipart));
      // One function may serve several routes, and each needs its own labels.
      const own: UntypedHandler = "path" in handler ? (...args) => handler(...args) : handler;
      const [, pattern, , fullPath] = router.routes.at(-1)!;
      return Object.assign(own, { method, multipart, path: fullPath || "/", pattern, stages });
    };
    Object.defineProperty(router, method, { value: typed });
  }
  // itty takes any unknown property for an HTTP method, so without this, awaiting the router would hang.
  // oxlint-disable-next-line unicorn/no-thenable
  return Object.defineProperty(router, "then", { value: undefined }) as unknown as TypedRouter<Args>;
}
