import { Container, inject, injectable } from "@needle-di/core";

@injectable()
class Greeter {
  greet(name: string): string {
    return `Hello, ${name}`;
  }
}

@injectable()
class Program {
  constructor(private readonly greeter: Greeter = inject(Greeter)) {}

  run(): string {
    return this.greeter.greet("world");
  }
}

export default new Container().get(Program).run();
