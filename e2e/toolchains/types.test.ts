import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { scratch } from "../../test/support/compile.js";

const COMPILERS = { "5.9": "../node_modules/typescript/bin/tsc", "7": "../../node_modules/typescript/bin/tsc" };

/** A source, and the messages that it must earn. With none, it must compile. */
type Cases = Record<string, [source: string, ...messages: string[]]>;

async function expectDiagnostics(tsc: string, prelude: string, cases: Cases, options = {}, ambient = {}) {
  const dir = scratch();
  for (const [name, [source]] of Object.entries(cases)) writeFileSync(join(dir, `${name}.ts`), prelude + source);
  for (const [file, text] of Object.entries<string>(ambient)) writeFileSync(join(dir, file), text);
  const usual = { target: "es2022", module: "nodenext", types: [], strict: true, skipLibCheck: true, noEmit: true };
  writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ compilerOptions: { ...usual, ...options } }));
  const command = [join(import.meta.dirname, tsc), "--pretty", "false"];
  const { stdout } = await promisify(execFile)(process.execPath, command, { cwd: dir }).catch((failure) => failure);
  // A diagnostic's further lines are indented.
  const diagnostics: string[] = stdout.split(/\n(?=\S)/).filter(Boolean);
  const refused = Object.entries(cases).filter(([, [, ...messages]]) => messages.length);
  const isOf = (name: string) => (diagnostic: string) => diagnostic.startsWith(`${name}.ts`);
  expect.soft(diagnostics.filter((each) => !refused.some(([name]) => isOf(name)(each)))).toEqual([]);
  for (const [name, [, ...messages]] of refused)
    for (const message of messages) expect.soft(diagnostics.filter(isOf(name)).join("\n"), name).toContain(message);
}

const API = `
import { contract } from "@di-http/contract";
import { token } from "@di-http/core";
import { Authorize, contextOf, Controller, createApp, GET, Public, ResponseBody, route } from "@di-http/http";
import type { HttpRequest, PublicRequest, Requests } from "@di-http/http";
import { testApp, testUnit } from "@di-http/testing";
import * as v from "valibot";
const Todo = v.object({
  id: v.number(),
  note: v.optional(v.string()),
  owner: v.nullable(v.object({ name: v.string() })),
  steps: v.array(v.object({ due: v.date() })),
});
const Api = contract("/", { read: { method: "GET", path: "/:id", params: v.object({ id: v.number() }), response: Todo } });
type Read = Requests<typeof Api>["read"];
declare const todo: v.InferOutput<typeof Todo>;
`;

const serving = (method: string) => `@Controller({ contract: Api }) class C { ${method} }`;
const giving = (result: string) => serving(`async read() { return ${result}; }`);
const at = (path: string) => `'read' does not fit its endpoint's response at '${path}'`;

const UNDECLARED: Cases = {
  fits: [giving("{ ...todo, extra: 1 }")],
  mistyped: [giving(`{ ...todo, id: "7" }`), at("id")],
  missing: [giving("{ id: 7, owner: null }"), at("steps")],
  optional: [giving("{ ...todo, note: 1 }"), at("note")],
  nested: [giving("{ ...todo, owner: { name: 1 } }"), at("owner.name")],
  inList: [giving(`{ ...todo, steps: [{ due: "soon" }] }`), at("steps[].due")],
  two: [giving(`{ ...todo, id: null, note: 1 }`), at("id"), at("note")],
  whole: [giving("[todo]"), `does not fit its endpoint's response"`],
  recursive: [
    `interface Tree<T> { leaf: T; trees: Tree<T>[] }
    declare const Numbers: v.GenericSchema<Tree<number>>, words: Tree<string>;
    @Controller({ contract: contract("/", { read: { method: "GET", response: Numbers } }) }) class C { read() { return words; } }`,
    "response at 'leaf'",
  ],
  decorated: [
    `class C { @GET() @ResponseBody(v.array(Todo)) list() { return [{ ...todo, id: "7" }]; } }`,
    "disagrees with its response schema at '[].id'",
  ],
  principal: [serving("read({ principal }: Read) { principal.id; return todo; }"), "possibly 'undefined'"],
  publicAsBefore: [`class C { @Public() read(request: HttpRequest<{ principal: { id: 1 } }>) {} }`],
  rawBody: [
    `const bytes = await contextOf({}).rawBody();
    const [body, plain]: [BodyInit, Uint8Array] = [bytes, bytes];
    crypto.subtle.digest("SHA-256", bytes);`,
  ],
  testing: [
    `class Mailer { #from = ""; port = 25; send(to: string) { return to; } }
    const NOW = token<() => number>("NOW");
    const { unit, mockOf } = await testUnit(Mailer, { mock: () => Object.assign(() => {}, { calls: 0 }) });
    unit.send("a").length + mockOf(Mailer).send.calls + mockOf(Mailer).port + mockOf(NOW).calls + mockOf("db").query.calls;
    await using t = await testApp(createApp(), { principal: ({ headers }) => ({ id: headers.user }) });
    (await t.client(Api, { principal: { id: 7 } }).read({ params: { id: 7 } })).data?.steps.length;
    await t.fetch("/", { method: "POST", principal: null });`,
  ],
  testClient: [`(await testApp(createApp())).client(Api).reed();`, "'reed' does not exist"],
};

/** The manual's sample, which declares a principal with `id` and `email`. */
const [, DECLARATION] = /^```typescript\n(.*?)^```/ms.exec(
  readFileSync(join(import.meta.dirname, "../../docs/http/auth.md"), "utf8"),
)!;

const DECLARED: Cases = {
  handler: [
    `@Controller() @Authorize(({ principal }) => principal.id > 0)
    class C { @GET() me({ principal }: HttpRequest<{ body: string }>) { return principal.email.length; } }
    route({ method: "GET", path: "/", handler: ({ principal }) => principal.id.toFixed() });`,
  ],
  contract: [serving("read({ principal }: Read) { return { ...todo, id: principal.id }; }")],
  typo: [serving("read({ principal }: Read) { principal.mail; return todo; }"), "'mail' does not exist"],
  open: [
    serving(
      "@Public() read({ params, principal }: PublicRequest<Read>) { return { ...todo, id: principal?.id ?? params.id }; }",
    ) +
      `@Public() class D { @Public() a() {} @Public() b({ body }: { body: string }) {} @Public() c(request: PublicRequest) {} }`,
  ],
  openUnchecked: [`(({ principal }: PublicRequest) => principal.id);`, "possibly 'undefined'"],
  openAsProtected: [serving("@Public() read(request: Read) { return todo; }"), "type its request as PublicRequest"],
};

const WORKER = `
import { Container, inject, Injectable } from "@di-http/core";
import { contextOf, createApp, HOST_ENV } from "@di-http/http";
import { toWorker, WORKER_ENV } from "@di-http/itty";
declare const env: Env;
`;

/** In the form that `wrangler types` writes. */
const WRANGLER = `
declare namespace Cloudflare { interface Env { CACHE: KVNamespace; DB: D1Database; REGION: "eu" } }
interface Env extends Cloudflare.Env {}`;

const BINDINGS: Cases = {
  taken: [`@Injectable([WORKER_ENV]) class A { constructor(env: Env) {} } const same: Env = inject(WORKER_ENV);`],
  given: [
    `const container = new Container().registerValue(WORKER_ENV, env).registerValue(HOST_ENV, env);
    container.registerFactory(WORKER_ENV, () => env).createScope().set(WORKER_ENV, env);`,
  ],
  worker: [`export default toWorker(createApp()) satisfies ExportedHandler<Env>;`],
  rawBody: [`new Response(await contextOf({}).rawBody());`],
  undeclared: [`const secret: string = inject(WORKER_ENV).SECRET;`, "'unknown' is not assignable to type 'string'"],
  incomplete: [`new Container().registerValue(WORKER_ENV, { REGION: "eu" });`, "CACHE, DB"],
};

describe.each(Object.entries(COMPILERS))("TypeScript %s", (version, tsc) => {
  // The older compiler is five times as slow, so it gets one dialect.
  describe.each(version === "7" ? [false, true] : [false])(
    "with experimentalDecorators: %s",
    (experimentalDecorators) => {
      test("a result that misfits names the field", () =>
        expectDiagnostics(tsc, API, UNDECLARED, { experimentalDecorators }));

      test("a declared principal needs no ?. but on a public route", () =>
        expectDiagnostics(tsc, API, DECLARED, { experimentalDecorators }, { "account.ts": DECLARATION }));
    },
  );

  test("Wrangler's Env fits WORKER_ENV", () => {
    const typeRoots = [join(import.meta.dirname, "node_modules")];
    return expectDiagnostics(
      tsc,
      WORKER,
      BINDINGS,
      { lib: ["es2022"], typeRoots, types: ["@cloudflare/workers-types"] },
      { "worker-configuration.d.ts": WRANGLER },
    );
  });
});
