import { Controller, GET, RequestParam, type HttpRequest } from "@di-http/http";
import * as v from "valibot";
import { Greeter } from "./greeter.js";

const Params = v.object({ name: v.pipe(v.string(), v.maxLength(40)) });

// `deps` lists the constructor's arguments, and the compiler checks that they fit.
@Controller({ prefix: "/greetings", deps: [Greeter] })
export class GreetingController {
  constructor(private readonly greeter: Greeter) {}

  @GET("/:name")
  @RequestParam(Params)
  greet({ params }: HttpRequest<{ params: typeof Params }>) {
    return { message: this.greeter.greet(params.name) };
  }
}
