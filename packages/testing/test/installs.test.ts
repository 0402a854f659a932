import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";

const modules = join(import.meta.dirname, "../../../node_modules");

/** Type-checks and runs a program outside the checkout, where only the named packages are to be found. */
async function runWith(packages, source) {
  const cwd = mkdtempSync(join(tmpdir(), "di-http-testing-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const name of [...packages, "testing"])
    for (const part of ["package.json", "dist"])
      cpSync(join(modules, "@di-http", name, part), join(cwd, "node_modules/@di-http", name, part), {
        recursive: true,
      });
  mkdirSync(join(cwd, "node_modules/@types"));
  symlinkSync(join(modules, "@types/node"), join(cwd, "node_modules/@types/node"));

  const compilerOptions = { target: "es2022", lib: ["es2022"], module: "nodenext", types: ["node"], strict: true };
  writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  writeFileSync(join(cwd, "main.mts"), source);
  const node = async (file) =>
    (
      await promisify(execFile)(process.execPath, [file], { cwd }).catch(({ stdout, stderr }) => ({
        stdout: stdout + stderr,
      }))
    ).stdout;
  expect(await node(join(modules, "typescript/bin/tsc"))).toBe("");
  return (await node("main.mjs")).trim().split("\n");
}

test("testUnit needs only core", async () => {
  const source = `
    import { mock } from "node:test";
    import { Injectable } from "@di-http/core";
    import { testApp, testUnit } from "@di-http/testing";
    class Mailer { send(to: string) {} }
    @Injectable([Mailer]) class Signup { constructor(readonly mailer: Mailer) {} }
    const { unit, mockOf } = await testUnit(Signup, { mock: () => mock.fn() });
    unit.mailer.send("a");
    // @ts-expect-error
    void mockOf(Mailer).sent;
    console.log(mockOf(Mailer).send.mock.callCount());
    await testApp({}).catch((error: Error) => console.log(error.message));`;
  expect(await runWith(["core"], source)).toEqual(["1", expect.stringMatching(/^testApp needs @di-http\/http\./)]);
});

test("testApp needs no adapter, jobs or contract, and names the one that is missed", async () => {
  const source = `
    import { Controller, createApp, GET, route } from "@di-http/http";
    import { testApp } from "@di-http/testing";
    const routes = [route({ method: "GET", path: "/", handler: ({ principal }) => principal?.id })];
    await using t = await testApp(createApp({ routes }), { principal: ({ method }) => ({ id: method }) });
    console.log(await (await t.fetch("/")).json());
    await t.settled();
    @Controller() class Legacy { @GET() read(request: unknown, response: unknown) {} }
    // @ts-expect-error
    const attempts = [() => t.jobs.drain(), async () => t.client({}), () => testApp(createApp({ controllers: [Legacy] })), () => testApp(7)];
    for (const attempt of attempts) await attempt().catch((error: Error) => console.log(error.message.split(". ")[0]));`;
  expect(await runWith(["core", "schema", "http"], source)).toEqual([
    "GET",
    "jobs needs @di-http/jobs",
    "client() needs @di-http/contract",
    "An app with a route that only Express can serve needs @di-http/express",
    "Expected an app made by createApp().",
  ]);
});
