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

function variant(platform, Adapter) {
  const source = (routes) => `
import "reflect-metadata";
import * as v from "valibot";
import { Body, Controller, Delete, Get, HttpCode, Inject, Injectable, Module, Param, Post, Put, Query, StandardSchemaValidationPipe } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { ${Adapter} } from "@nestjs/platform-${platform}";

// A global pipe would also run on the parameters that have no schema.
const pipes = [new StandardSchemaValidationPipe()];
${eachResource(routes, resource)}

@Module({
  controllers: [${eachResource(routes, (n) => `Controller${n},`)}],
  providers: [${eachResource(routes, (n) => `Service${n},`)}],
})
class AppModule {}

const app = await NestFactory.create(AppModule, new ${Adapter}(), { logger: ["error"] });
await app.listen(0, "127.0.0.1");
export const { port } = app.getHttpServer().address();`;
  return { name: `nest-${platform}`, source, legacyDecorators: true };
}

export const nest = variant("express", "ExpressAdapter");
export const nestOnFastify = variant("fastify", "FastifyAdapter");
