import { Injectable, useContainer } from "@di-http/core";

@Injectable()
class Greeter {
  greet(name: string): string {
    return `Hello, ${name}`;
  }
}

@Injectable([Greeter])
class Program {
  constructor(private readonly greeter: Greeter) {}

  run(): string {
    return this.greeter.greet("world");
  }
}

export default useContainer().resolve(Program).run();
