import { expect, test } from "vitest";
import { node, project } from "./project.js";

const BILLING = `
  import { Injectable, token } from "@di-http/core";
  import { Controller, createApp, defineModule, GET, Roles } from "@di-http/http";
  import { Consume, Cron, queue } from "@di-http/jobs";
  import * as v from "valibot";

  const Payments = token("Payments");
  const Reminders = queue("reminders", v.string());
  @Injectable() class Clock {}
  @Injectable() class Listener {}
  @Controller({ prefix: "/invoices", deps: [Payments, Reminders, Clock] }) class Invoices {
    @GET() list() {}
    @GET("/:id") @Roles("clerk", "owner") read() {}
  }
  @Injectable() class Dunning {
    @Consume(Reminders) remind() {}
    @Cron("0 3 * * *") sweep() {}
  }
  export const Billing = defineModule({
    name: 'the "billing"',
    prefix: "/orgs/:orgId",
    roles: ["member"],
    controllers: [Invoices],
    jobs: [Dunning],
    eager: [Listener],
    providers: (container) => container.registerValue(Payments, {}),
  });`;

const shop = project({
  "billing.ts": BILLING,
  "app.ts": `
    import { Controller, createApp, GET } from "@di-http/http";
    import { Billing } from "./billing.js";
    @Controller("/home") class Home { @GET() read() {} }
    export const app = createApp({ modules: [Billing], controllers: [Home], auth: [() => undefined] });`,
});

const appOf = (modules: string, rest = "") =>
  project({
    "app.ts": `
      import { Injectable, token } from "@di-http/core";
      import { createApp, defineModule } from "@di-http/http";
      const URL = token("URL");
      @Injectable([URL]) class Listener {}
      export const app = createApp({ modules: [${modules}].map((options) => defineModule(options)) });
      ${rest}`,
  });

test.concurrent("routes shows each route's module, and every role that it needs", async () => {
  const [table, json] = await Promise.all([shop.run("routes"), shop.run("routes", "--json")]);
  expect(table.stdout.split("\n").map((line) => line.split(/ {2,}/))).toEqual([
    ["METHOD", "PATH", "ACCESS", "HANDLER", "MODULE"],
    ["GET", "/orgs/:orgId/invoices", "role member", "Invoices.list", 'the "billing"'],
    ["GET", "/orgs/:orgId/invoices/:id", "role member, and role clerk or owner", "Invoices.read", 'the "billing"'],
    ["GET", "/home", "authenticated", "Home.read", "-"],
    [""],
  ]);
  const [, read, home] = JSON.parse(json.stdout);
  expect(read).toMatchObject({ roles: ["clerk", "owner"], outerRoles: [["member"]], module: 'the "billing"' });
  expect(Object.keys(home)).toEqual(["method", "path", "handler", "access", "roles", "hidden"]);
});

test.concurrent("graph groups what a module lists or registers, in each format", async () => {
  const [json, mermaid, dot] = await Promise.all(
    ["json", "mermaid", "dot"].map(async (format) => (await shop.run("graph", "--format", format)).stdout),
  );
  const inside = ["Dunning", "Invoices", "Listener", "Payments"];
  const namesIn = (box: string) => Array.from(box.matchAll(/^ {4}n\d+.*?"(\w+)/gm), ([, name]) => name).sort();
  const { nodes } = JSON.parse(json);
  const namesOf = (module?: string) => nodes.flatMap((each) => (each.module === module ? each.name : [])).sort();
  expect([namesOf('the "billing"'), namesOf()]).toEqual([inside, ["Clock", "Home", "reminders"]]);
  expect(namesIn(/subgraph m0\["the #34;billing#34;"\]\n([^]*?)\n {2}end\n/.exec(mermaid)![1])).toEqual(inside);
  expect(namesIn(/subgraph cluster_0 \{ label="the \\"billing\\"";\n([^]*?)\n {2}\}\n/.exec(dot)![1])).toEqual(inside);
});

test.concurrent("jobs and build see a module's jobs", async () => {
  const [jobs, built] = await Promise.all([shop.run("jobs"), shop.run("build", "--target", "worker")]);
  expect(jobs.stdout).toMatch(/^reminders +yes +Dunning.remind .* the "billing"$/m);
  expect(jobs.stdout).toMatch(/^0 3 \* \* \* +UTC +Dunning.sweep +the "billing"$/m);
  expect(built.code).toBe(0);
  expect(Object.keys((await import(shop.path("dist/worker.mjs"))).default)).toEqual(["queue", "scheduled", "fetch"]);
});

test.concurrent("check shows every fault of the modules at once", async () => {
  const { stdout, code } = await appOf(`
    { name: "feed", eager: [Listener] },
    { name: "a", providers: (container) => container.registerValue("key", 1) },
    { name: "b", providers: (container) => container.registerValue("key", 2) },
    { name: "c", setup: ({ onCheck }) => onCheck(({ fail }) => ["Too long.", "Too loud."].forEach((why) => fail("NAME", why, "config"))) },
    { name: "d", setup() { throw new Error("No licence."); } },
  `).run("check");
  expect(code).toBe(1);
  expect(stdout.trim().split("\n")).toEqual([
    expect.stringContaining('The module "d": No licence.'),
    "config: NAME: Too long.",
    "config: NAME: Too loud.",
    expect.stringContaining('The modules "a" and "b" each register it'),
    expect.stringMatching(/^missing: The module "feed": .*URL/),
  ]);
});

test.concurrent.for([
  `{ name: "feed", eager: [Listener], providers: (container) => container.registerValue(URL, "") }`,
  `{ name: "feed", setup: ({ onListen }) => onListen(() => {}) }`,
])("an app whose only work is a module's is checked and built: %s", async (module) => {
  const { run } = appOf(module);
  const [checked, built] = await Promise.all([run("check", "--strict"), run("build", "--target", "lambda")]);
  expect(checked).toEqual({ code: 0, stdout: "The wiring of 1 module is sound.\n", stderr: "" });
  expect(built).toMatchObject({ code: 0, stderr: "" });
});

test.concurrent.for([
  `export { Billing } from "./billing.js";`,
  `import { createApp } from "@di-http/http"; import { Billing } from "./billing.js"; createApp({ modules: [Billing] });`,
  `import { createApp } from "@di-http/http"; import { Billing } from "./billing.js"; export const later = () => createApp({ modules: [Billing] });`,
  `import { make } from "maker"; import { Billing } from "./billing.js"; make([Billing]);`,
])("a module's controllers are not served without its rules: %s", async (code) => {
  const { run } = project({
    "billing.ts": BILLING,
    "app.ts": code,
    "node_modules/maker/package.json": { type: "module" },
    "node_modules/maker/index.js": `import { createApp } from "@di-http/http"; export const make = (modules) => createApp({ modules });`,
  });
  expect(await run("build", "--target", "lambda")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("without their modules' prefixes and rules"),
  });
});

test.concurrent.for([
  ["an exported app", ""],
  ["an entry that nobody awaits", `import { runApp } from "@di-http/http"; void runApp(app);`],
])("a Node bundle that cannot start says why, and no more: %s", async ([, entry]) => {
  const { run, folder } = appOf(`{ name: "feed", eager: [Listener] }`, entry);
  expect((await run("build", "--target", "node", "--minify")).code).toBe(0);
  const { code, stderr } = await node(["dist/server.mjs"], folder).done;
  expect(code).toBe(1);
  expect(stderr).toMatch(/^The app cannot start:\n- The module "feed": .*URL/);
  expect(stderr).not.toMatch(/server\.mjs|problems/);
});
