import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";

const entries = globSync("packages/*/package.json", { cwd: join(import.meta.dirname, ".."), absolute: true })
  .toSorted()
  .flatMap((file) => {
    const { name, exports } = JSON.parse(readFileSync(file, "utf8"));
    return Object.entries(exports)
      .filter(([path, target]) => target.types && path !== "./internal")
      .map(([path, { types }]) => ({ name: name + path.slice(1), declarations: join(dirname(file), types) }));
  });

// A released name never goes away: a change to this snapshot may only add to it.
test.each(entries)("the exports of $name", async ({ name, declarations }) => {
  const values = Object.keys(await import(name)).toSorted();
  const source = readFileSync(declarations, "utf8");
  const listed = [...source.matchAll(/^export (?:type )?\{(.*?)\}/gms)].flatMap(
    ([, names]) => names.match(/\w+(?=\s*(,|$))/g) ?? [],
  );
  const declared = [...source.matchAll(/^export (?:interface|type) (\w+)/gm)].map(([, type]) => type);
  const types = [...listed, ...declared].filter((each) => !values.includes(each)).toSorted();
  expect({ values, types }).toMatchSnapshot();
});

test("no public type holds `any`", () => {
  const files = globSync("packages/*/dist/**/*.d.ts", { cwd: join(import.meta.dirname, ".."), absolute: true });
  const code = (file) => readFileSync(file, "utf8").replace(/\/\*.*?\*\/|\/\/[^\n]*|"[^"\n]*"/gs, "");
  expect(files.length).toBeGreaterThan(0);
  expect(files.filter((file) => /\bany\b/.test(code(file)))).toEqual([]);
});
