import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { bin, project } from "./project.js";

const { run, start, folder, leftovers } = project({
  ".env": "GREETING=from the file\nPORT=1",
  "greet.ts": `
    import { pathToFileURL } from "node:url";
    import { Injectable } from "@di-http/core";
    import { createApp } from "@di-http/http";
    @Injectable() class Greeter {
      text: string = process.env.GREETING!;
      [Symbol.dispose]() { console.log("disposed"); }
    }
    await using app = createApp();
    const text = await app.run((scope) => scope.resolve(Greeter).text);
    const isMain = [import.meta.main, import.meta.url === pathToFileURL(process.argv[1]).href];
    console.log(JSON.stringify([text, process.env.PORT, isMain, process.argv.slice(2)]));
    process.exitCode = 7;`,
  "upper.ts": `import { text } from "node:stream/consumers"; console.log((await text(process.stdin)).toUpperCase());`,
  "waits.ts": `
    if (process.argv[2]) process.on("SIGTERM", () => { console.log("tidied"); process.exit(3); });
    setInterval(() => {}, 1000);
    console.log("ready");`,
  "throws.ts": `type Unused = 1;\n\nthrow new Error("broken script");`,
  "unwired.ts": `
    import { createApp, defineModule } from "@di-http/http";
    await createApp({ modules: [defineModule({ name: "feed", eager: ["url"] })] }).run(() => {});`,
});

test.concurrent.for([[[]], [["--"]]])(
  "a script gets .env and all that follows its name, and gives its exit code",
  async ([dashes]) => {
    const args = ["a b", "--help", "--tsconfig", "-c"];
    expect(await run("run", "greet.ts", ...dashes, ...args)).toEqual({
      code: 7,
      stdout: `${JSON.stringify(["from the file", "0", [true, true], args])}\ndisposed\n`,
      stderr: "",
    });
  },
);

test.concurrent("a signal reaches the script, which decides how it ends", async () => {
  const [handled, killed] = [start("run", "waits.ts", "handle"), start("run", "waits.ts")];
  await Promise.all([handled.next(/ready/), killed.next(/ready/)]);
  expect(await handled.stop()).toMatchObject({ code: 3, stdout: "ready\ntidied\n" });
  expect(await killed.stop()).toMatchObject({ code: 143 });
});

test.concurrent("an error is shown at the script's own line, and a fault in the wiring as its message", async () => {
  const [thrown, unwired] = await Promise.all([run("run", "throws.ts"), run("run", "unwired.ts")]);
  expect(thrown).toMatchObject({ code: 1, stderr: expect.stringMatching(/broken script\n.*throws\.ts:3:7/) });
  expect(unwired).toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: The app cannot start:\n- .*url/) });
});

test.concurrent.for([
  [[], 2, "Name the script"],
  [["."], 2, "is a folder"],
  [["*.ts"], 2, "is a pattern"],
  [["lost.ts"], 1, "There is no file"],
  [["--watch", "greet.ts"], 2, "Unknown flag --watch"],
] as const)("run %j is refused", async ([args, code, reason]) => {
  expect(await run("run", ...args)).toMatchObject({ code, stderr: expect.stringContaining(reason) });
});

test("a script reads standard input, and no file is left behind", () => {
  const { stdout } = spawnSync(process.execPath, [bin, "run", "upper.ts"], {
    cwd: folder,
    input: "piped",
    encoding: "utf8",
  });
  expect([stdout, leftovers()]).toEqual(["PIPED\n", []]);
});
