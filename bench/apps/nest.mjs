import { domain, eachResource } from "./domain.mjs";

const resource = (n) => `${domain(n, "@Injectable()")}

@Controller("items${n}")
class Controller${n} {
  constructor(@Inject(Service${n}) private readonly service: Service${n}) {}

  @Get()
  list(@Query({ schema: Filter${n}, pipes }) query) { return this.service.list(query.tag); }

  @Get(":id")
  find(@Param("id") id) { return this.service.find(id); }

  @Post()
  create(@Body({ schema: Item${n}, pipes }) body) { return this.service.save("new", body); }

  @Put(":id")
  replace(@Param("id") id, @Body({ schema: Item${n}, pipes }) body) { return this.service.save(id, body); }

  @Delete(":id") @HttpCode(204)
  remove(@Param("id") id) { this.service.remove(id); }
}`;

const LISTEN = `await app.listen(0, "127.0.0.1");
export const { port } = app.getHttpServer().address();`;

const ON_LAMBDA = `import awsLambdaFastify from "@fastify/aws-lambda";
await app.init();
export const handler = awsLambdaFastify(app.getHttpAdapter().getInstance());`;

function variant(name, platform, Adapter, extra = "", entry = LISTEN) {
  const source = (routes) => `
import "reflect-metadata";
import * as v from "valibot";
import { Body, Controller, Delete, Get, HttpCode, Inject, Injectable, Module, Param, Post, Put, Query, StandardSchemaValidationPipe } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { ${Adapter} } from "@nestjs/platform-${platform}";

// A global pipe would also run on the parameters that have no schema.
const pipes = [new StandardSchemaValidationPipe()];
${eachResource(routes, resource)}

const imports = [];
const controllers = [${eachResource(routes, (n) => `Controller${n},`)}];
const providers = [${eachResource(routes, (n) => `Service${n},`)}];
const setUp = [];
${extra}

@Module({ imports, controllers, providers })
class AppModule {}

const app = await NestFactory.create(AppModule, new ${Adapter}(), { logger: ["error"] });
for (const step of setUp) step(app);
${entry}`;
  return { name: `nest-${name}`, source, legacyDecorators: true };
}

/** The app on Fastify with more source, which may add to `imports`, `controllers`, `providers` and `setUp`. */
export const nestWith = (name, extra) => variant(name, "fastify", "FastifyAdapter", extra);

export const nest = variant("express", "express", "ExpressAdapter");
export const nestOnFastify = nestWith("fastify", "");
export const nestOnLambda = variant("lambda", "fastify", "FastifyAdapter", "", ON_LAMBDA);
