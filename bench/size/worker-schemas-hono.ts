import { sValidator } from "@hono/standard-validator";
import { Container, inject, injectable } from "@needle-di/core";
import { Hono } from "hono";
import * as v from "valibot";

const Person = v.object({ name: v.pipe(v.string(), v.minLength(1)) });
const Greeting = v.object({ message: v.string() });

@injectable()
class Greeter {
  greet(name: string): string {
    return `Hello, ${name}`;
  }
}

@injectable()
class HelloController {
  constructor(private readonly greeter: Greeter = inject(Greeter)) {}

  hello(body: { name: string }): { message: string } {
    return { message: this.greeter.greet(body.name) };
  }
}

const controller = new Container().get(HelloController);

export default new Hono().post("/hello", sValidator("json", Person), (c) =>
  c.json(v.parse(Greeting, controller.hello(c.req.valid("json")))),
);
