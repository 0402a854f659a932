import { Injectable } from "@di-http/core";
import {
  Around,
  Authorize,
  Controller,
  contextOf,
  defineModule,
  GET,
  type HttpRequest,
  Intercept,
  Public,
  RequestParam,
  ResponseBody,
  ResponseEntity,
  Roles,
  type Run,
  Timeout,
  Use,
} from "@di-http/http";
import * as v from "valibot";
import { Journal } from "./journal.js";
import { trail } from "./middleware.js";

const sleep = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A hook that notes how the work inside it went. */
const noting = (name: string) => async (run: Run, next: () => Promise<unknown>) => {
  const journal = run.scope.resolve(Journal);
  journal.note(`${name} begins a ${run.kind}`);
  await next().then(
    () => journal.note(`${name} commits`),
    () => journal.note(`${name} rolls back`),
  );
};

class Overdue extends Error {}

const Id = v.strictObject({ id: v.number() });

@Controller("/invoices")
@Use(trail("class"))
@Around(noting("class"))
class InvoicesController {
  @GET("/:id")
  @RequestParam(Id)
  read({ params }: HttpRequest<{ params: typeof Id }>) {
    if (params.id === 13) throw new Overdue();
    return params;
  }

  @GET("/archive")
  @Roles("admin")
  archive() {}
}

const Billing = defineModule({
  name: "billing",
  prefix: "/billing",
  controllers: [InvoicesController],
  use: [trail("billing")],
  intercept: [trail("intercept")],
});

export const Orgs = defineModule({
  name: "orgs",
  prefix: "/orgs/:org",
  modules: [Billing],
  use: [trail("orgs")],
  roles: ["staff"],
  authorize: [({ params }) => params.org === "café"],
  catch: [[Overdue, () => ResponseEntity.status(402).body("overdue")]],
  around: [noting("orgs")],
});

@Injectable({ deps: [Journal], lifetime: "scoped" })
class Unit {
  constructor(private readonly journal: Journal) {}

  around(run: Run, next: () => Promise<unknown>) {
    return noting("unit")(run, next);
  }

  [Symbol.dispose]() {
    this.journal.note("disposed");
  }
}

@Controller({ prefix: "/runs", deps: [Journal] })
@Around(Unit)
export class RunsController {
  constructor(private readonly journal: Journal) {}

  @GET("/fine")
  @Around(noting("method"))
  @Intercept(trail("intercept"))
  fine() {
    return "fine";
  }

  @GET("/refused")
  @Authorize(() => false)
  refused() {}

  @GET("/thrown")
  thrown() {
    throw new Error("broken handler");
  }

  @GET("/conflict")
  conflict() {
    return ResponseEntity.status(409).body("taken");
  }

  @GET("/misfit")
  @ResponseBody(v.pipe(v.number(), v.minValue(0)))
  misfit() {
    return -1;
  }

  @GET("/uncommitted")
  @Around((_run, next) => next().then(() => Promise.reject(new Error("broken commit"))))
  uncommitted() {
    return "lost";
  }

  @GET("/forgotten")
  @Around(() => {})
  forgotten() {}

  // These are called with no credentials, whose check could use up the time on a busy machine.
  @GET("/slow")
  @Public()
  @Timeout(30)
  slow(request: HttpRequest) {
    const { signal } = contextOf(request);
    signal.addEventListener("abort", () => this.journal.note(`aborted by a ${(signal.reason as Error).name}`));
    return new Promise(() => {});
  }

  @GET("/committing")
  @Public()
  @Timeout(30)
  @Around(async (run, next) => {
    await next();
    run.cancelTimeout();
    await sleep(50);
  })
  committing() {
    return "committed";
  }

  @GET("/stream")
  @Public()
  @Timeout(30)
  async *stream() {
    yield "a";
    await sleep(50);
    yield "b";
  }
}
