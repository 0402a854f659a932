import { Container } from "@di-http/core";
import { Controller, createApp, GET, POST, RequestBody, RequestQuery, ResponseBody } from "@di-http/http";
import { testFetch } from "@di-http/itty";
import { generateOpenAPI } from "@di-http/openapi";
import { Type } from "class-transformer";
import { IsEmail, IsInt, IsOptional, IsString, Min, ValidateNested } from "class-validator";
import { expect, test } from "vitest";
import { dto } from "../src/dto.js";

class Pet {
  @IsString() name: string;
}

class Owner {
  @IsEmail() email: string;
  @IsOptional() @IsInt() @Min(0) age?: number;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Pet) pets?: Pet[];
}

@Controller()
class Owners {
  @POST()
  @RequestBody(dto(Owner))
  create({ body }) {
    return { ...body, isInstance: body instanceof Owner && body.pets[0] instanceof Pet };
  }

  @POST("/all")
  @RequestBody(dto([Owner]))
  @ResponseBody(dto([Owner]))
  createAll({ body }) {
    return body.filter((owner) => owner instanceof Owner).map((owner) => Object.assign(owner, { password: "secret" }));
  }

  @GET()
  @RequestQuery(dto(Owner))
  @ResponseBody(dto(Owner))
  find({ query }) {
    return { ...query, password: "secret" };
  }
}

const app = createApp({ container: new Container(), controllers: [Owners] });
const fetch = testFetch(app);
const post = async (body, path = "/") =>
  (
    await fetch(path, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) })
  ).json();
const email = "a@example.com";

test("the handler gets an instance, without the fields that the class does not declare", async () => {
  expect(await post({ email, isAdmin: true, pets: [{ name: "Rex", chip: 1 }] })).toEqual({
    email,
    pets: [{ name: "Rex" }],
    isInstance: true,
  });
});

test("each broken constraint is an issue with its path", async () => {
  const { status, issues } = await post({ email: "a", age: -1, pets: [{ name: 1 }] });
  expect([status, ...issues.map(({ path }) => path)]).toEqual([400, "email", "age", "pets.0.name"]);
  for (const body of [null, "a", [{ email }]]) expect((await post(body)).detail).toMatch(/Expected an object/);
});

test("a query is converted, and a response stripped", async () => {
  expect(await (await fetch(`/?email=${email}&age=3&pets[0][name]=Rex`)).json()).toEqual({
    email,
    age: 3,
    pets: [{ name: "Rex" }],
  });
});

test("a list is taken and given, item by item", async () => {
  const owners = [{ email, pets: [{ name: "Rex" }] }, { email }];
  expect([await post(owners, "/all"), await post([], "/all")]).toEqual([owners, []]);
  const { status, issues } = await post([{ email }, { email, pets: [{ name: 1 }] }, null, [{ email }]], "/all");
  expect([status, ...issues.map(({ path }) => path)]).toEqual([400, "1.pets.0.name", "2", "3"]);
  expect((await post({ email }, "/all")).detail).toMatch(/Expected a list/);
  for (const given of [[], [Owner, Pet], undefined]) expect(() => dto(given)).toThrow("dto([Class])");

  const { requestBody, responses } = generateOpenAPI({}, app).paths["/all"].post;
  for (const { content } of [requestBody, responses[200]])
    expect(content["application/json"].schema).toEqual({
      type: "array",
      items: { $ref: "#/components/schemas/Owner" },
    });
});

test("the document has the classes", () => {
  expect(generateOpenAPI({}, app).components.schemas).toMatchObject({
    Owner: { required: ["email"], properties: { pets: { items: { $ref: "#/components/schemas/Pet" } } } },
    Pet: { properties: { name: { type: "string" } } },
  });
});
