import {
  CaptiveDependencyError,
  CircularDependencyError,
  Container,
  ContainerError,
  DependencyDepthError,
  MissingDependencyError,
  ScopeError,
  all,
  inject,
  lazy,
  optional,
} from "@di-http/core";
import { expect, test } from "vitest";

class Service {
  constructor(..._deps: unknown[]) {}
}

function thrownBy(action: () => unknown): unknown {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}

test("a missing key names the chain and the remedy", () => {
  class Db {}
  const error = thrownBy(() => new Container().register(Service, { deps: [Db] }).resolve(Service));
  expect(error).toBeInstanceOf(MissingDependencyError);
  expect(error).toBeInstanceOf(ContainerError);
  expect(error).toMatchObject({
    name: "MissingDependencyError",
    code: "DI_MISSING",
    path: ["Service", "Db"],
    message: "No provider for Db: Service -> Db. Register it or use @Injectable().",
  });
});

test("a cycle names the loop, through deps and inject alike", () => {
  class A {
    b: unknown = inject(B);
  }
  class B {
    constructor(readonly a: A) {}
  }
  const container = new Container()
    .register(Service, { deps: [A] })
    .register(A)
    .register(B, { deps: [A] });
  const error = thrownBy(() => container.resolve(Service));
  expect(error).toBeInstanceOf(CircularDependencyError);
  expect(error).toMatchObject({
    code: "DI_CYCLE",
    path: ["A", "B", "A"],
    message: "Circular dependency detected: A -> B -> A. Break it with lazy(A).",
  });
});

test("a scoped key out of place, and a chain too deep, each throw their own class", () => {
  const container = new Container()
    .registerFactory("session", () => ({}), { lifetime: "scoped" })
    .register(Service, { deps: ["session"] })
    .registerValue("0", 0);
  for (let link = 1; link <= 1001; link++) container.registerFactory(`${link}`, () => link, { deps: [`${link - 1}`] });

  expect(() => container.resolve("session")).toThrow(ScopeError);
  expect(() => container.createScope().resolve(Service)).toThrow(CaptiveDependencyError);
  expect(() => container.resolve("1001")).toThrow(DependencyDepthError);
});

const unloaded = undefined as unknown as string;

test.each([unloaded, optional(unloaded), all(unloaded), lazy(unloaded)])(
  "an undefined dependency names the class, the position and the likely cause (%#)",
  (dependency) => {
    const container = new Container().registerValue("ok", 1).register(Service, { deps: ["ok", dependency] });
    const message = /^deps\[1\] of Service is undefined.*import cycle/;
    expect(() => container.resolve(Service)).toThrow(message);
    expect(container.validate()).toMatchObject([{ kind: "missing", message: expect.stringMatching(message) }]);
  },
);

test("resolving undefined points at an import cycle", () => {
  expect(() => new Container().resolve(unloaded)).toThrow(/^A key is undefined.*import cycle/);
});

test("a constructor's own error passes through, and is not cached", () => {
  const failure = new Error("not yet");
  let attempts = 0;
  class Flaky {
    constructor() {
      if (attempts++ === 0) throw failure;
    }
  }
  const container = new Container().register(Flaky);
  expect(thrownBy(() => container.resolve(Flaky))).toBe(failure);
  expect(container.resolve(Flaky)).toBeInstanceOf(Flaky);
});

test("asking by the name that getServiceNames lists says to pass the class", () => {
  const container = new Container().register(Service).registerValue("port", 80);
  expect(() => container.resolve("Service")).toThrow(
    "No provider for Service. A name is not a key: pass the class or token itself.",
  );
  expect(() => container.resolve("Other")).toThrow("Register it or use @Injectable().");
});

test("asking for a key that has only multi registrations says to use all", () => {
  expect(() => new Container().registerValue("plugins", 1, { multi: true }).resolve("plugins")).toThrow(
    "No provider for plugins. It is registered with multi: true, so ask for all(plugins).",
  );
});
