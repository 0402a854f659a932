import { Body, Controller, Header, Param, POST, PUT, Query, RequestQuery } from "@di-http/http";
import * as v from "valibot";
import { expect, test } from "vitest";
import * as z from "zod";
import { documentOf, jsonOf } from "./setup.js";

@Controller()
class Notes {
  @PUT("/:id")
  @RequestQuery(v.object({ page: v.number() }))
  change(
    @Param("id", v.number()) _id,
    @Query("page") _page,
    @Query("force", z.boolean().optional()) _force,
    @Header("X-Trace") _trace,
    @Body("title", z.string()) _title,
    @Body("tags", v.optional(v.array(v.string()))) _tags,
  ) {}

  @POST() add(@Body() _anything) {}
}

test("parameter decorators add up to parameters and a body, whatever their libraries", async () => {
  const { paths, warnings } = await documentOf([Notes]);
  const { parameters, requestBody } = paths["/{id}"].put;
  expect(parameters.map(({ name, required, schema }) => [name, required, schema.type])).toEqual([
    ["id", true, "number"],
    ["page", true, "number"],
    ["force", false, "boolean"],
    ["x-trace", false, "string"],
  ]);
  expect(jsonOf(requestBody)).toMatchObject({ properties: { tags: { type: "array" } }, required: ["title"] });
  expect(paths["/"].post.requestBody).toEqual({ required: false, content: { "application/json": { schema: {} } } });
  expect(warnings).toEqual([]);
});
