import { Injectable } from "@di-http/core";
import { Controller, createApp, POST, RequestBody, ResponseBody } from "@di-http/http";
import { toWorker } from "@di-http/itty";
import * as v from "valibot";

const Person = v.object({ name: v.pipe(v.string(), v.minLength(1)) });
const Greeting = v.object({ message: v.string() });

@Injectable()
class Greeter {
  greet(name: string): string {
    return `Hello, ${name}`;
  }
}

@Controller({ prefix: "/hello", deps: [Greeter] })
class HelloController {
  constructor(private readonly greeter: Greeter) {}

  @POST()
  @RequestBody(Person)
  @ResponseBody(Greeting)
  hello({ body }: { body: { name: string } }): { message: string } {
    return { message: this.greeter.greet(body.name) };
  }
}

export default toWorker(createApp({ controllers: [HelloController] }));
