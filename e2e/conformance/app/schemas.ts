import {
  Controller,
  GET,
  type HttpRequest,
  POST,
  Public,
  RequestBody,
  RequestQuery,
  ResponseBody,
  type Schema,
} from "@di-http/http";
import { type } from "arktype";
import * as v from "valibot";
import { z } from "zod";

/** The same routes for each schema library. */
function controllerFor(library: string, { Search, User }: Record<"Search" | "User", Schema>) {
  @Controller(`/${library}`)
  @Public()
  class SchemaController {
    /** Answers each field with its type, which JSON alone would hide. */
    @GET("/search")
    @RequestQuery(Search)
    search({ query }: HttpRequest) {
      const describe = (value: unknown): unknown =>
        Array.isArray(value)
          ? value.map(describe)
          : value instanceof Date
            ? `date ${value.toISOString()}`
            : `${typeof value} ${String(value)}`;
      return Object.fromEntries(Object.entries(query).map(([name, value]) => [name, describe(value)]));
    }

    @POST("/users")
    @RequestBody(User)
    @ResponseBody(User, { status: 201 })
    create({ body }: HttpRequest) {
      return { ...(body as object), password: "secret" };
    }

    @GET("/user")
    @ResponseBody(User)
    read() {
      return { name: "Ada", password: "secret", address: { city: "London", doorCode: "secret" } };
    }

    @GET("/broken")
    @ResponseBody(User)
    broken() {
      return { name: 5 };
    }
  }
  return SchemaController;
}

export const schemaControllers = [
  controllerFor("valibot", {
    Search: v.object({
      limit: v.optional(v.number()),
      done: v.optional(v.boolean()),
      since: v.optional(v.date()),
      big: v.optional(v.bigint()),
      tag: v.optional(v.array(v.string())),
      ids: v.optional(v.array(v.number())),
      code: v.optional(v.string()),
    }),
    User: v.object({ name: v.string(), age: v.optional(v.number()), address: v.object({ city: v.string() }) }),
  }),
  controllerFor("zod", {
    Search: z.object({
      limit: z.number().optional(),
      done: z.boolean().optional(),
      since: z.date().optional(),
      big: z.bigint().optional(),
      tag: z.array(z.string()).optional(),
      ids: z.array(z.number()).optional(),
      code: z.string().optional(),
    }),
    User: z.object({ name: z.string(), age: z.number().optional(), address: z.object({ city: z.string() }) }),
  }),
  controllerFor("arktype", {
    Search: type({
      "limit?": "number",
      "done?": "boolean",
      "since?": "Date",
      "big?": "bigint",
      "tag?": "string[]",
      "ids?": "number[]",
      "code?": "string",
    }),
    User: type({ name: "string", "age?": "number", address: { city: "string" } }),
  }),
];
