import { Controller, GET, type HttpRequest, Public } from "@di-http/http";
import { Journal } from "./journal.js";

@Controller({ prefix: "/lazy", deps: [Journal] })
@Public()
export class LazyController {
  constructor(private readonly journal: Journal) {}

  @GET("/:id")
  read({ params }: HttpRequest) {
    this.journal.note("reached");
    return params.id;
  }
}
