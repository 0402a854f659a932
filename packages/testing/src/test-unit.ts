import type { Class, Key } from "@di-http/core";
import { checkOptions, isolate, nameOf } from "@di-http/core/internal";
import { standInFor, type Mocked } from "./stand-in.js";

/** Options of `testUnit`. */
export interface TestUnitOptions<Mock> {
  /** Makes a mock function: `vi.fn`, `jest.fn`, or under `node:test`, `() => mock.fn()`. */
  mock: () => Mock;
}

/** What `testUnit` gives. */
export interface TestUnit<T, Mock> {
  readonly unit: T;
  /** The stand-in that the unit has for a key. It throws for a key that the unit does not depend on. */
  readonly mockOf: <Dependency>(key: Key<Dependency>) => Mocked<Dependency, Mock>;
}

const MOCK_ADVICE = "Give vi.fn, jest.fn or, under node:test, () => mock.fn().";

function makeMock(mock: () => unknown): object {
  let made: unknown;
  try {
    made = mock();
  } catch (cause) {
    throw new TypeError(`testUnit's mock has thrown. ${MOCK_ADVICE}`, { cause });
  }
  if (typeof made !== "function") throw new TypeError(`testUnit's mock must make a function. ${MOCK_ADVICE}`);
  return made;
}

/**
 * Builds one class, `@Init()` methods included, with a stand-in for each of its dependencies. None of those is built.
 *
 * @example
 * const { unit, mockOf } = await testUnit(Signup, { mock: vi.fn });
 * unit.register("user@example.com");
 * expect(mockOf(Mailer).send).toHaveBeenCalledOnce();
 */
export async function testUnit<T, Mock extends object>(
  target: Class<T>,
  options: TestUnitOptions<Mock>,
): Promise<TestUnit<T, Mock>> {
  if (typeof target !== "function") throw new TypeError("testUnit takes a class.");
  checkOptions("testUnit", options, "mock");
  if (typeof options?.mock !== "function") throw new TypeError(`testUnit needs a mock. ${MOCK_ADVICE}`);

  const isolated = isolate(target, (key) => standInFor(key, () => makeMock(options.mock)));
  const { container } = isolated;
  await container.start([target]);
  return {
    unit: container.resolve(target),
    mockOf(key) {
      if (key === (target as Key) || !isolated.dependsOn(key))
        throw new TypeError(`${nameOf(key)} is not a dependency of ${nameOf(target)}.`);
      return container.resolve(key) as never;
    },
  };
}
