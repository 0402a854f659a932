import { route } from "@di-http/http";
import express from "express";
import fc from "fast-check";
import { expect, test } from "vitest";
import { madeOf, serve } from "./setup.js";

// `#` stands for a name that is yet to be numbered.
const SEGMENTS = ["/a", "/b", "/a.b", "/:#", "/*#", "/:#.:#", "/:#-:#", "/a:#", "/:#.b", "/*#.b", "/*#.:#"];
const OPTIONAL = ["{/:#}", "{/a}", "{/*#}", "/:#{.:#}"];

const pattern = fc
  .tuple(madeOf(SEGMENTS, { minLength: 1, maxLength: 3 }), madeOf(OPTIONAL, { maxLength: 1 }))
  .map((parts) => parts.join("").replace(/#/g, (_, at) => `p${at}`));

const filler = madeOf(["a", "b", "a", "b", "A", "-", ".b", "%2F", "%C3%A9", "%25", "%ff"], {
  minLength: 1,
  maxLength: 3,
});
const anyPath = fc.array(fc.oneof(filler, fc.constantFrom("a", "b", "")), { minLength: 1, maxLength: 4 });

/** Mostly paths made to fit a pattern, since a random one rarely does. */
function pathFor(declared: string): fc.Arbitrary<string> {
  const fitting = fc.tuple(fc.infiniteStream(filler), fc.infiniteStream(anyPath), fc.boolean());
  const path = fitting.map(([fillers, paths, withOptional]) =>
    declared
      .replace(/\{(.*)\}/, withOptional ? "$1" : "")
      .replace(/([:*])p\d+/g, (_, sigil) => (sigil === ":" ? fillers.next().value : paths.next().value.join("/"))),
  );
  const random = anyPath.map((segments) => `/${segments.join("/")}`);
  return fc.tuple(fc.oneof(path, path, random), fc.constantFrom("", "", "/")).map((parts) => parts.join(""));
}

/** The parameters that Express's router finds, or the status that it ends with. */
function byExpress(declared: string, path: string): Promise<object | number> {
  // Express would make a trailing slash part of a wildcard. Here it never changes the answer.
  const url = path.replace(/(?<=.)\/$/, "");
  return new Promise((resolve) => {
    const router = express
      .Router({ caseSensitive: true, strict: true })
      .get(declared, ({ params }) => resolve({ ...params }));
    router({ method: "GET", url } as never, {} as never, (error) => resolve(error ? 400 : 404));
  });
}

async function byUs(patterns: string[], path: string): Promise<object | number> {
  const routes = patterns.map((declared) =>
    route({ method: "GET", path: declared, handler: ({ params }) => ({ declared, params }) }),
  );
  const response = await serve(routes)(path);
  return response.ok ? ((await response.json()) as object) : response.status;
}

test("a route matches what Express's does, with the same parameters", async () => {
  const cases = pattern.chain((declared) => fc.tuple(fc.constant(declared), pathFor(declared)));
  let matches = 0;
  await fc.assert(
    fc.asyncProperty(cases, async ([declared, path]) => {
      const params = await byExpress(declared, path);
      if (typeof params === "object") matches++;
      expect(await byUs([declared], path)).toEqual(typeof params === "object" ? { declared, params } : params);
    }),
  );
  expect(matches).toBeGreaterThan(50);
});

test("among several routes, one answers if any would alone, and the order they are declared in is of no account", async () => {
  const plain = madeOf(SEGMENTS, { minLength: 1, maxLength: 3 });
  const cases = fc
    .uniqueArray(plain, { minLength: 2, maxLength: 6 })
    .map((patterns) => patterns.map((declared) => declared.replace(/#/g, (_, at) => `p${at}`)))
    .chain((patterns) => fc.tuple(fc.constant(patterns), pathFor(patterns[0]!)));
  await fc.assert(
    fc.asyncProperty(cases, async ([patterns, path]) => {
      const alone = await Promise.all(patterns.map((declared) => byUs([declared], path)));
      const together = await byUs(patterns, path);
      expect(alone.some((answer) => answer !== 404) ? alone.filter((answer) => answer !== 404) : [404]).toContainEqual(
        together,
      );
      expect(await byUs(patterns.toReversed(), path)).toEqual(together);
    }),
  );
});
