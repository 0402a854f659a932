import { expect, test } from "vitest";
import { DIALECTS, typeErrors } from "../../../test/support/compile.js";

const program = `
import express, { type NextFunction, type Request, type Response } from "express";
import superjson from "superjson";
import { z } from "zod";
import {
  type Class, Controller, DefaultBaseErrorMiddleware, DefaultHealthMiddleware, DefaultParserErrorMiddleware,
  DefaultResponseStatusErrorMiddleware, DELETE, GET, HealthRegistrar, HttpStatus, Injectable, Middleware,
  MiddlewareClass, POST, RedirectView, RequestBody, RequestParam, RequestQuery, ResponseBody, ResponseEntity,
  ResponseStatusError, Sapling,
} from "@di-http/express";

const User = z.object({ name: z.string() });
type User = z.infer<typeof User>;

class Clock {}

@Injectable([Clock, HealthRegistrar])
class Users {
  constructor(readonly clock: Clock, registrar: HealthRegistrar) {
    registrar.add(async () => true);
  }
}

@Controller({ prefix: "/users", deps: [Users] })
class UserController {
  constructor(readonly users: Users) {}

  @POST() @RequestBody(User) @ResponseBody(User)
  async create(request: Request): Promise<ResponseEntity<User>> {
    return ResponseEntity.status(HttpStatus.CREATED).setHeader("Location", "/").body(request.body as User);
  }

  @GET("/:id") @RequestParam(z.object({ id: z.coerce.number() })) @RequestQuery(z.object({ full: z.boolean() }))
  @ResponseBody(User)
  read(request: Request<{ id: string }>, response: Response) {
    return response.json({ name: request.params.id });
  }

  @GET("/me") @ResponseBody(User)
  me(_request: Request, response: Response): void {
    response.json({ name: "Ada" });
  }

  @DELETE(/^\\/old/)
  remove(request: Request): RedirectView {
    if (!request.query.sure) throw new ResponseStatusError(HttpStatus.FORBIDDEN);
    return RedirectView.redirect("/");
  }
}

@MiddlewareClass()
class Around {
  @Middleware() log(_request: Request, _response: Response, next: NextFunction) { next(); }
  @Middleware() fail(error: unknown, _request: Request, _response: Response, next: NextFunction) { next(error); }
}

const app: express.Express = Sapling.registerApp(express());
Sapling.setSerializeFn(superjson.stringify);
Sapling.setDeserializeFn(superjson.parse);
Sapling.Extras.health.setLivePath("/live");
const classes: Class<any>[] = [Around, UserController, DefaultHealthMiddleware];
classes.map(Sapling.resolve).forEach((router: express.Router) => app.use(router));
const unknowns: Class<unknown>[] = [UserController];
app.use(unknowns.map(Sapling.resolve));
app.use([DefaultParserErrorMiddleware, DefaultResponseStatusErrorMiddleware, DefaultBaseErrorMiddleware].map(Sapling.resolve));
Sapling.loadResponseStatusErrorMiddleware(app, (error, _request, response) => {
  response.status(error.status).json(Sapling.deserialize<User>(Sapling.serialize(error.message)).name);
});
`;

test.each(DIALECTS)("a program written for Sapling type-checks with %s decorators", async (dialect) => {
  const miswired = program.replace("deps: [Users]", "deps: [Clock]");
  const errors = await typeErrors({ program, miswired }, dialect);
  expect(errors.program, errors.program).toBe("");
  expect(errors.miswired).toContain("deps[0]");
});
