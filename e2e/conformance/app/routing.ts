import {
  ALL,
  contextOf,
  Controller,
  DELETE,
  GET,
  HEAD,
  type HttpRequest,
  OPTIONS,
  PATCH,
  POST,
  Public,
  PUT,
  ResponseEntity,
  Route,
} from "@di-http/http";

@Controller("/routing")
@Public()
export class RoutingController {
  @GET()
  index() {
    return "index";
  }

  @GET("/items/:id")
  @PUT("/items/:id")
  @PATCH("/items/:id")
  @DELETE("/items/:id")
  item({ method, params }: HttpRequest) {
    return { method, id: params.id };
  }

  @GET("/users/:user/posts/:post")
  @GET("/braces/{id}")
  @GET("/files/*rest")
  @GET("/bare/*")
  @GET("/optional{/:id}")
  @GET("/split/:name.:ext")
  @GET("/range/:from-:to")
  @GET(/^\/pattern\/(\d+)$/)
  @GET("/café/:id")
  params({ params }: HttpRequest) {
    return params;
  }

  // The least specific is declared first.
  @GET("/rank/*rest")
  wildcard() {
    return "wildcard";
  }

  @GET("/rank/:id")
  parameter() {
    return "parameter";
  }

  @GET("/rank/new")
  literal() {
    return "literal";
  }

  @ALL("/any")
  @Route("purge", "/cache")
  method({ method }: HttpRequest) {
    return method;
  }

  @POST("/post-only")
  postOnly() {}

  @HEAD("/own")
  @OPTIONS("/own")
  own({ method }: HttpRequest) {
    return ResponseEntity.ok().setHeader("X-Handler", method);
  }

  @GET("/own")
  ownGet() {
    return ResponseEntity.ok().setHeader("X-Handler", "the GET route");
  }

  @GET("/context/:id")
  context(request: HttpRequest) {
    const { url, route } = contextOf(request);
    return {
      path: request.path,
      route: route?.path,
      lastSegment: url.pathname.split("/").at(-1),
      q: url.searchParams.get("q"),
    };
  }

  @GET("/ip")
  ip(request: HttpRequest) {
    return contextOf(request).ip ?? null;
  }
}
