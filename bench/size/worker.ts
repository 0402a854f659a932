import { Injectable } from "@di-http/core";
import { Controller, createApp, GET } from "@di-http/http";
import { toWorker } from "@di-http/itty";

@Injectable()
class Greeter {
  greet(name: string): string {
    return `Hello, ${name}`;
  }
}

@Controller({ prefix: "/hello", deps: [Greeter] })
class HelloController {
  constructor(private readonly greeter: Greeter) {}

  @GET()
  hello(): { message: string } {
    return { message: this.greeter.greet("world") };
  }
}

export default toWorker(createApp({ controllers: [HelloController] }));
