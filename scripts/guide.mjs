// Reads the steps of docs/guide.md from the page, and follows them as a reader would. Each block is one of these:
//
//   typescript   a whole file, whose first line is its path
//   sh           commands, or a server that keeps running
//   text         what the commands before it print, line by line, with … for a part that is left out
//   log          what the server prints
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { freePort, root, run, start } from "./pack.mjs";

const ADDRESS = "localhost:3000";
const SERVER = /^(?:npm run dev|node .*dist\/server\.mjs)$/;

const blocksOf = (text) =>
  Array.from(text.matchAll(/^```(\w*)\n(.*?)\n```$/gms), ([, kind, content]) => ({ kind, content }));

const [numbered, registry] = readFileSync(join(root, "docs/guide.md"), "utf8").split("\n## From a registry\n");

/** The two ways to install di-http, and the steps that follow either. */
export const [installByGit, ...steps] = blocksOf(numbered);
export const [installFromRegistry] = blocksOf(registry);

function patternOf(expected) {
  const escaped = expected.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  // curl ends an answer with no line break.
  return new RegExp(`^${escaped.replaceAll("…", ".*").replaceAll("\n", "\\n?")}\\n?$`);
}

export async function follow(folder, blocks) {
  const port = await freePort();
  let serverCommand;
  let server;
  let printed;

  async function stopServer() {
    await server?.stop();
    server = undefined;
  }

  async function needServer() {
    server ??= start(folder, `PORT=${port} ${serverCommand}`);
    await server.printed(`http://127.0.0.1:${port}`);
  }

  const actions = {
    async typescript(code) {
      const [, path] = /^\/\/ (\S+)\n/.exec(code) ?? assert.fail(`This block names no file:\n${code}`);
      // A reader watches the server restart. A script cannot tell the last restart, so it starts the server when needed.
      await stopServer();
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), `${code}\n`);
    },
    async sh(commands, isAnswered) {
      if (SERVER.test(commands)) {
        serverCommand = commands;
        return stopServer();
      }
      if (isAnswered) await needServer();
      printed = await run(folder, "bash", "-ec", commands);
    },
    text: (expected) => assert.match(printed, patternOf(expected)),
    log: (expected) => server.printed(expected),
  };

  try {
    for (const [at, { kind, content }] of blocks.entries()) {
      assert(Object.hasOwn(actions, kind), `The guide has a block of an unknown kind, "${kind}".`);
      await actions[kind](content.replaceAll(ADDRESS, `localhost:${port}`), blocks[at + 1]?.kind === "text");
    }
  } finally {
    await stopServer();
  }
}
