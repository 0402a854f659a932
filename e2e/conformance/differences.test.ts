import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cases } from "./cases/index.js";
import { DIFFERENCES } from "./hosts/differences.js";

test("docs/hosts/runtimes.md lists every difference between hosts, and no other", () => {
  const page = readFileSync(new URL("../../docs/hosts/runtimes.md", import.meta.url), "utf8");
  const section = page.split(/^## /m).find((text) => text.startsWith("Differences")) ?? "";
  const rows = section
    .split("\n")
    .filter((line) => line.startsWith("|"))
    .slice(2)
    .map((line) =>
      line
        .split("|")
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );

  expect(rows.map(([hosts, reason]) => [hosts!.replaceAll("`", ""), reason])).toEqual(
    Object.values(DIFFERENCES).map(({ hosts, reason }) => [hosts.join(", "), reason]),
  );
});

test("each difference is the reason of some case", () => {
  expect(new Set(cases.flatMap(({ differences }) => differences))).toEqual(new Set(Object.keys(DIFFERENCES)));
});
