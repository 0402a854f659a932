import { expect, test } from "vitest";
import { project } from "./project.js";

const build = (code: string, files = {}) =>
  project({
    ...files,
    "app.ts": `
      import * as http from "@di-http/express";
      import { Controller, createApp as make, GET } from "@di-http/http";
      @Controller() class Apps {
        @GET() read() { return this.createApp({ auth: "token" }); }
        createApp(settings) { return ["createApp(", settings]; }
      }
      const controllers = [Apps];
      ${code}`,
  }).run("build", "--target", "lambda");

test.concurrent("a method or text named createApp is no app", async () => {
  expect(await build("")).toMatchObject({ code: 0, stderr: "" });
});

test.concurrent.for([
  `const entries = [["au" + "th", [() => undefined]]]; [make][0]({ controllers, ...Object.fromEntries(entries) });`,
  `const base = { auth: [] }; export const later = () => http.createApp({ ...base, controllers });`,
  `import { later } from "./later.cjs"; export { later };`,
])("controllers are not served without the auth of a hidden app: %s", async (code) => {
  const later = `const { createApp } = require("@di-http/http"); exports.later = () => createApp({ auth: [] });`;
  expect(await build(code, { "later.cjs": later })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("without the app's auth"),
  });
});

test.concurrent.for([
  `make({ controllers, auth: undefined });`,
  `export const later = (options) => make(options); export function mail() { const options = { auth: 1 }; return options; }`,
])("a hidden app with no auth is only a warning: %s", async (code) => {
  expect(await build(code)).toMatchObject({ code: 0, stderr: expect.stringContaining("without the app's middleware") });
});
