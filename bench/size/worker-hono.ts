import { Container, inject, injectable } from "@needle-di/core";
import { Hono } from "hono";

@injectable()
class Greeter {
  greet(name: string): string {
    return `Hello, ${name}`;
  }
}

@injectable()
class HelloController {
  constructor(private readonly greeter: Greeter = inject(Greeter)) {}

  hello(): { message: string } {
    return { message: this.greeter.greet("world") };
  }
}

const controller = new Container().get(HelloController);

export default new Hono().get("/hello", (c) => c.json(controller.hello()));
