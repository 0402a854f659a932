import { Container } from "@di-http/core";
import { createApp, route } from "@di-http/http";
import fc from "fast-check";
import semver from "semver";
import { expect, test } from "vitest";
import "./setup.js";

const DIGITS = [0, 1, 2];
const VERSIONS = DIGITS.flatMap((major) =>
  DIGITS.flatMap((minor) => DIGITS.map((patch) => `${major}.${minor}.${patch}`)),
);

const partial = fc
  .tuple(
    fc.array(fc.constantFrom(...DIGITS), { maxLength: 3 }),
    fc.array(fc.constantFrom("x", "X", "*"), { maxLength: 2 }),
  )
  .map((places) => places.flat().slice(0, 3).join(".") || "*");
const joined = (separator: string) => (parts: string[]) => parts.join(separator);
const comparator = fc
  .tuple(fc.constantFrom("", "=", "<", "<=", ">", ">=", "~", "^", ">= ", "^ "), fc.constantFrom("", "", "v"), partial)
  .map(joined(""));
const alternative = fc.oneof(
  { weight: 4, arbitrary: fc.array(comparator, { minLength: 1, maxLength: 2 }).map(joined(" ")) },
  fc.tuple(partial, partial).map(joined(" - ")),
);
const range = fc.array(alternative, { minLength: 1, maxLength: 2 }).map(joined(" || "));

test("a route is served in the versions that the semver package finds in its range", () => {
  fc.assert(
    fc.property(range, (version) => {
      const routes = [route({ method: "GET", version, handler: () => "ok" })];
      const app = createApp({ container: new Container(), versions: VERSIONS, routes });
      const expected = VERSIONS.filter((known) => semver.satisfies(known, version));
      expect(app.routes.map(({ path }) => path)).toEqual(expected.map((known) => `/v${known}`));
    }),
  );
});
