import { Injectable } from "@di-http/core";
import { Controller, GET, HealthRegistrar, type HttpRequest, Public, route, Version } from "@di-http/http";
import * as v from "valibot";

@Controller("/versioned")
@Public()
export class VersionedController {
  @GET()
  @Version("1.x")
  old() {
    return "old";
  }

  @GET()
  @Version(">=2")
  current() {
    return "current";
  }
}

@Public()
abstract class Resource {
  @GET()
  list() {
    return `all ${this.noun()}`;
  }

  @GET("/:id")
  read({ params }: HttpRequest) {
    return `${this.noun()} ${params.id}`;
  }

  protected abstract noun(): string;
}

@Controller("/cats")
export class CatsController extends Resource {
  protected noun() {
    return "cats";
  }
}

@Controller("/dogs")
export class DogsController extends Resource {
  override list() {
    return "overridden";
  }

  protected noun() {
    return "dogs";
  }
}

/** A service whose readiness the probe's own request decides. */
@Controller({ deps: [HealthRegistrar] })
export class Readiness {
  constructor(registrar: HealthRegistrar) {
    registrar.add(({ headers }) => {
      if (headers["x-database"] === "broken") throw new Error("broken database");
      return headers["x-database"] !== "down";
    });
  }

  // A controller is built only if a route leads to it.
  @GET("/readiness")
  @Public()
  describe() {
    return "checks the database";
  }
}

@Injectable()
class Greeter {
  readonly #word = "Hello";

  greet({ params }: HttpRequest) {
    return `${this.#word}, ${params.name}`;
  }
}

export const table = [
  route({
    method: "POST",
    path: "/table/sum/:a",
    public: true,
    params: v.object({ a: v.number() }),
    body: v.object({ b: v.number() }),
    response: v.object({ sum: v.number() }),
    handler: ({ params, body }) => ({ sum: params.a + body.b }),
  }),
  route({ method: "GET", path: "/table/greet/:name", public: true, handler: [Greeter, "greet"] }),
];
