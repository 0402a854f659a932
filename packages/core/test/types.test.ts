import { expect, test } from "vitest";
import { DIALECTS, typeErrors } from "../../../test/support/compile.js";

const prelude = `
import { Component, Container, Init, Injectable, all, inject, lazy, optional, token } from "@di-http/core";
class Db { query(): void {} }
class Mail { send(): void {} }
abstract class Store { abstract get(): string }
class Disk extends Store { get() { return ""; } close(): void {} }
const PORT = token<number>("PORT");
const c = new Container();
`;

const FEWER = "deps lists fewer dependencies than the constructor takes";
const MORE = "deps lists more dependencies than the constructor takes";
const at = (position: number) => `deps[${position}] is not the type that the constructor takes at that position`;

const rejected: Record<string, [source: string, message: string]> = {
  swapped: ["@Injectable([Mail, Db]) class A { constructor(db: Db, mail: Mail) {} }", at(0)],
  mistyped: ["@Injectable([Db, PORT]) class A { constructor(db: Db, port: string) {} }", at(1)],
  missing: ["@Injectable([Db]) class A { constructor(db: Db, mail: Mail) {} }", FEWER],
  empty: ["@Injectable([]) class A { constructor(db: Db) {} }", FEWER],
  surplus: ["@Injectable([Db, Mail]) class A { constructor(db: Db) {} }", MORE],
  surplusPastOptional: ["@Injectable([Db, Mail, Db]) class A { constructor(db: Db, mail?: Mail) {} }", MORE],
  surplusWithNoConstructor: ["@Injectable([Db]) class A {}", MORE],
  inOptions: ["@Injectable({ deps: [Mail], lifetime: 'scoped' }) class A { constructor(db: Db) {} }", at(0)],
  inFunction: ["@Injectable({ deps: () => [Mail] }) class A { constructor(db: Db) {} }", at(0)],
  optionalMayBeUndefined: ["@Injectable([optional(Db)]) class A { constructor(db: Db) {} }", at(0)],
  lazyIsAFunction: ["@Injectable([lazy(Db)]) class A { constructor(db: Db) {} }", at(0)],
  rest: ["@Injectable([Db, Mail]) class A { constructor(...dbs: Db[]) {} }", at(1)],
  register: ["class A { constructor(db: Db) {} } c.register(A, { deps: [Mail] });", at(0)],
  registerAs: ["c.register(Db, { as: Store });", "Property 'get' is missing in type 'Db'"],
  value: ["c.registerValue(PORT, '80');", "'string' is not assignable to parameter of type 'number'"],
  factoryResult: ["c.registerFactory(PORT, () => '80');", "Type 'string' is not assignable to type 'number"],
  factoryDeps: ["c.registerFactory(PORT, (db: Db) => 1, { deps: [Mail] });", "'query' is missing in type 'Mail'"],
  factoryWithoutDeps: ["c.registerFactory(PORT, (db: Db) => 1);", "too few arguments"],
  scopeValue: ["c.createScope().set(PORT, '80');", "'string' is not assignable to parameter of type 'number'"],
  resolved: ["const port: string = c.resolve(PORT);", "Type 'number' is not assignable to type 'string'"],
  field: ["class A { @Component(PORT) port!: string }", "the key's type does not fit this field"],
  initWithArguments: ["class A { @Init() open(url: string) {} }", "too few arguments"],
};

const accepted = `
@Injectable([Db, PORT, optional(Mail), all(Store), lazy(Db), "name", Symbol.iterator, optional("x")])
class A { constructor(a: Db, b: number, c: Mail | undefined, d: Store[], e: () => Db, f: string, g: Date, h?: string) {} }
@Injectable() class Inherits extends A {}
@Injectable([Disk]) class Wider { constructor(store: Store, retries = 3) {} }
@Injectable([Db, Db]) class Rest { constructor(...dbs: Db[]) {} }
@Injectable({ lifetime: "scoped" }) class Fields {
  @Component(Disk) store!: Store;
  @Component(PORT) private port!: number;
  @Component("name") name!: string;
  @Component(Db) static db: Db;
  @Init() async open(): Promise<void> {}
}
const URL = token<string>("URL", { factory: (port: number) => "http://localhost:" + port, deps: [PORT] });
const NEXT = token("NEXT", { factory: (port) => port + 1, deps: [PORT] });
c.register(Disk, { as: Store, multi: true })
  .register(Disk, { dispose: (disk) => disk.close() })
  .register(Wider, { deps: [Store], as: "wider" })
  .registerFactory(Store, async () => new Disk(), { dispose: (disk) => disk.close() })
  .registerFactory(URL, (port, db) => port.toFixed() + db.query(), { deps: [PORT, Db] })
  .registerFactory("label", (name: string) => name.length, { deps: ["name"], dispose: (n) => n.toFixed() })
  .registerFactory<number>("explicit", (name: string) => name.length, { deps: ["name"] })
  .registerValue("anything", null);
const values: [number, Store, string, Db[], Mail | undefined] =
  [c.resolve(NEXT), c.resolve(Store), c.resolve<string>("name"), inject(all(Db)), inject(optional(Mail))];
c.on("resolved", ({ fromCache }) => fromCache satisfies boolean);
export async function work(): Promise<void> { await using scope = c.createScope(); }
`;

test.each(DIALECTS)("wiring that does not fit fails to compile, and says why: %s", async (dialect) => {
  const sources = Object.entries(rejected).map(([name, [source]]) => [name, prelude + source]);
  const errors = await typeErrors(Object.fromEntries([...sources, ["accepted", prelude + accepted]]), dialect);
  expect(errors.accepted).toBe("");
  for (const [name, [, message]] of Object.entries(rejected)) expect.soft(errors[name], name).toContain(message);
});

test("the declarations need no library beyond ES2022, and no Node types", async () => {
  const source = `${prelude + accepted}\nexport * from "@di-http/core/internal";`;
  const options = { lib: ["es2022"], types: [], skipLibCheck: false, exactOptionalPropertyTypes: true };
  expect(await typeErrors({ source }, "standard", options)).toEqual({ source: "" });
});
