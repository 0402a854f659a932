import {
  Controller,
  ControllerSchema,
  GET,
  POST,
  Public,
  PUT,
  RequestBody,
  ResponseBody,
  RouteSchema,
} from "@di-http/http";
import { UNAUTHORIZED } from "../errors.js";
import type { Anyone, SignedIn } from "./requests.js";
import { Tokens } from "./tokens.js";
import { Login, Registration, UserChanges, UserResponse } from "./user.schemas.js";
import { Users, type User } from "./users.js";

@Controller({ deps: [Users, Tokens] })
@ControllerSchema({ title: "Users" })
export class UserController {
  constructor(
    private readonly users: Users,
    private readonly tokens: Tokens,
  ) {}

  @POST("/users")
  @Public()
  @RequestBody(Registration)
  @ResponseBody(UserResponse, { status: 201 })
  async register({ body }: Anyone<{ body: Registration }>): Promise<UserResponse> {
    return this.#withToken(await this.users.register(body.user));
  }

  @POST("/users/login")
  @Public()
  @RequestBody(Login)
  @ResponseBody(UserResponse)
  @RouteSchema({ responses: [UNAUTHORIZED] })
  async logIn({ body }: Anyone<{ body: Login }>): Promise<UserResponse> {
    return this.#withToken(await this.users.logIn(body.user));
  }

  @GET("/user")
  @ResponseBody(UserResponse)
  current({ principal }: SignedIn): Promise<UserResponse> {
    return this.#withToken(principal);
  }

  @PUT("/user")
  @RequestBody(UserChanges)
  @ResponseBody(UserResponse)
  async update({ principal, body }: SignedIn<{ body: UserChanges }>): Promise<UserResponse> {
    return this.#withToken(await this.users.change(principal, body.user));
  }

  async #withToken(user: User): Promise<UserResponse> {
    return { user: { ...user, token: await this.tokens.issue(user) } };
  }
}
