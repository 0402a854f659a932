import { Injectable } from "@di-http/core";
import {
  type AppMiddleware,
  contextOf,
  Controller,
  cors,
  GET,
  type HttpRequest,
  Meta,
  type MiddlewareFunction,
  type Next,
  POST,
  Public,
  PUT,
  RequestBody,
  requestLog,
  ResponseEntity,
  ResponseStatusError,
  RouteSchema,
  Use,
} from "@di-http/http";
import * as v from "valibot";
import { Journal } from "./journal.js";

/** Adds its name to `X-Trail` on the way out, so the innermost comes first. */
export const trail =
  (name: string): MiddlewareFunction =>
  async (_request, next) => {
    const response = await next();
    return response.setHeader("X-Trail", [response.getHeader("x-trail") ?? [], name].flat().join(" "));
  };

@Injectable([Journal])
class Audit {
  constructor(private readonly journal: Journal) {}

  async handle(request: HttpRequest, next: Next) {
    this.journal.note(`before ${request.method}`);
    this.journal.note(`after ${(await next()).getStatusCode()}`);
  }
}

export const appMiddleware: AppMiddleware[] = [
  trail("app"),
  { path: "/middleware/admin", use: trail("admin") },
  { use: trail("asked"), enabled: ({ headers }) => headers["x-ask"] === "yes" },
  { use: trail("never"), enabled: false },
  { path: "/middleware/logged", use: requestLog() },
];

@Controller("/middleware")
@Public()
@Use(trail("class"))
@Meta({ area: "shop", cost: 1 })
export class MiddlewareController {
  @GET("/plain")
  @GET("/admin/:page")
  @GET("/administrator")
  @GET("/logged")
  plain() {
    return "handled";
  }

  @POST("/ordered")
  @Use(trail("first"), trail("second"))
  @RequestBody(v.object({ text: v.string() }))
  @Use(trail("third"))
  ordered() {
    return "handled";
  }

  @GET("/audited")
  @Use(Audit)
  audited() {
    return "handled";
  }

  @POST("/closed")
  @Use(() => ResponseEntity.status(429).body("later"))
  @RequestBody(v.string())
  @RouteSchema({ responses: [{ statusCode: 429, schema: v.string() }] })
  closed() {
    return "handled";
  }

  @GET("/refused")
  @Use(() => Promise.reject(new ResponseStatusError(402, "Pay first.")))
  @RouteSchema({ responses: [{ statusCode: 402 }] })
  refused() {
    return "handled";
  }

  @GET("/failing")
  failing() {
    throw new Error("broken handler");
  }

  @GET("/wrapped")
  @Use(async (_request, next) => ({ success: true, data: (await next()).getBody() }))
  wrapped() {
    return [1];
  }

  @GET("/meta")
  @Meta({ cost: 5 })
  @Use((request) => contextOf(request).route?.meta)
  meta() {}
}

@Controller("/cors")
@Public()
@Use(cors({ origin: "https://app.example", credentials: true, exposedHeaders: ["X-Trail"], maxAge: 600 }))
export class CorsController {
  @PUT()
  @RequestBody(v.string())
  save() {
    return "saved";
  }
}
