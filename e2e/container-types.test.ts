import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { scratch } from "../test/support/compile.js";

const COMPILERS = { "5.9": "node_modules/typescript/bin/tsc", "7": "../node_modules/typescript/bin/tsc" };

const prelude = `
import { Component, Container, Injectable, lazy, optional, token } from "@di-http/core";
class Db { query(): void {} }
class Mail { send(): void {} }
abstract class Store { abstract get(): string }
class Disk extends Store { get() { return ""; } close(): void {} }
const PORT = token<number>("PORT");
const c = new Container();
`;

const both = (given: string, expected: string) => `given: ${given}; expected: ${expected};`;

const rejected: Record<string, [source: string, ...messages: string[]]> = {
  mistyped: [
    "@Injectable([Db, PORT]) class A { constructor(db: Db, port: string) {} }",
    "deps[1]",
    both("number", "string"),
  ],
  swapped: ["@Injectable([Mail, Db]) class A { constructor(db: Db, mail: Mail) {} }", both("Mail", "Db")],
  optional: ["@Injectable([optional(Db)]) class A { constructor(db: Db) {} }", both("Db | undefined", "Db")],
  lazy: ["@Injectable({ deps: () => [lazy(Db)] }) class A { constructor(db: Db) {} }", both("() => Db", "Db")],
  rest: ["@Injectable([Db, Mail]) class A { constructor(...dbs: Db[]) {} }", both("Mail", "Db")],
  register: ["class A { constructor(db: Db) {} } c.register(A, { deps: [Mail] });", both("Mail", "Db")],
  field: ["class A { @Component(PORT) port!: string }", both("number", "string")],
  alias: ["c.alias(Store, Db);", "'get' is missing in type 'Db'"],
  aliasToWider: ["c.alias(Disk, Store);", "'close' is missing in type 'Store'"],
  decoratorResult: ["c.decorate(PORT, (port) => String(port));", "'string' is not assignable"],
  decoratorDeps: ["c.decorate(PORT, (port, db: Db) => port, { deps: [Mail] });", "'query' is missing in type 'Mail'"],
  decoratorWithoutDeps: ["c.decorate(PORT, (port: number, db: Db) => port);", "not assignable to type '[db: Db]'"],
};

const accepted = `
c.alias(Store, Disk).alias("store", Store).alias(Store, "store").alias(token<Store>("STORE"), Disk)
  .decorate(Store, (inner) => ({ get: () => inner.get().trim() }))
  .decorate(Store, async (inner, port) => ({ get: () => inner.get() + port.toFixed() }), { deps: [PORT] })
  .decorate(Store, () => new Disk(), { deps: () => [] })
  .decorate("name", (name: string) => name.toUpperCase())
  .unregister(Store)
  .fork({ share: [Db, PORT, "name"] });
`;

const runs = Object.entries(COMPILERS).flatMap(([version, tsc]) =>
  [false, true].map((legacy) => ({ version, tsc, legacy })),
);

test.each(runs)(
  "a misfit shows both types on TypeScript $version (legacy decorators: $legacy)",
  async ({ tsc, legacy }) => {
    const dir = scratch();
    const sources = [...Object.entries(rejected).map(([name, [source]]) => [name, source]), ["accepted", accepted]];
    for (const [name, source] of sources) writeFileSync(join(dir, `${name}.ts`), prelude + source);
    const compilerOptions = {
      target: "es2022",
      module: "nodenext",
      lib: ["es2022"],
      types: [],
      strict: true,
      skipLibCheck: true,
      noEmit: true,
      experimentalDecorators: legacy,
    };
    writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ compilerOptions }));
    const command = [join(import.meta.dirname, tsc), "--pretty", "false"];
    const { stdout } = await promisify(execFile)(process.execPath, command, { cwd: dir }).catch((failure) => failure);
    // A diagnostic's further lines are indented.
    const diagnostics: string[] = stdout.split(/\n(?=\S)/);
    const about = (name: string) => diagnostics.filter((each) => each.startsWith(`${name}.ts`)).join("\n");
    expect(about("accepted")).toBe("");
    for (const [name, [, ...messages]] of Object.entries(rejected)) {
      for (const message of messages) expect.soft(about(name), name).toContain(message);
    }
  },
);
