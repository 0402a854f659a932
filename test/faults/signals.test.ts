import { Agent, get } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { dial, eventually, head } from "../support/wire.js";
import { run, type Program } from "./program.js";

const CLEAN = { code: 0, signal: null, stderr: "" };
const ONE_REQUEST = JSON.stringify({ accepted: 1, scopesDisposed: 1 });

async function start(...traits: string[]): Promise<Program> {
  const program = await run("busy.mjs", traits);
  onTestFinished(() => void program.child.kill("SIGKILL"));
  return program;
}

/** Sends a request that takes this long, and waits until the server is at work on it. */
async function occupy(program: Program, milliseconds: number, port = program.port) {
  const before = program.lines().length;
  const wire = dial(port, head(`GET /${milliseconds}?announce=1`));
  await eventually(() => expect(program.lines()).toHaveLength(before + 1));
  return wire;
}

test.each(["app", "express"])("SIGTERM under load: an %s answers all it accepted, then disposes", async (trait) => {
  const program = await start(trait);
  const agent = new Agent({ keepAlive: true });
  const ask = (path: string) =>
    new Promise<string>((resolve, reject) =>
      get({ host: "127.0.0.1", port: program.port, path, agent }, (got) => resolve(text(got))).on("error", reject),
    );
  const answers: string[] = [];
  async function client(_: unknown, id: number): Promise<void> {
    // Each goes on until it is turned away.
    for (let turn = 0; turn < 1000; turn++) {
      answers.push(await ask(`/${(id + turn) % 30}`));
      if (answers.length === 400) program.child.kill("SIGTERM");
    }
  }
  const outcomes = await Promise.allSettled(Array.from({ length: 40 }, client));

  expect(await program.ended).toEqual(CLEAN);
  expect(outcomes.map(({ status }) => status)).toEqual(Array(40).fill("rejected"));
  expect(answers.length).toBeGreaterThan(400);
  expect(new Set(answers)).toEqual(new Set(['"done"']));
  expect(program.lines()).toEqual([JSON.stringify({ accepted: answers.length, scopesDisposed: answers.length })]);
});

test("SIGINT closes every server in the process, and its echo from npm changes nothing", async () => {
  const program = await start("two");
  const wires = [await occupy(program, 300), await occupy(program, 600, program.ports[0])];
  program.child.kill("SIGINT");
  expect(await wires[0]!.closed).toMatch(/200 OK.*"done"$/s);
  program.child.kill("SIGINT");
  expect(await wires[1]!.closed).toMatch(/200 OK.*"done"$/s);
  expect(await program.ended).toEqual(CLEAN);
  expect(program.lines().slice(2)).toEqual([ONE_REQUEST, ONE_REQUEST]);
});

test("a later signal ends the process at once", async () => {
  const program = await start();
  await occupy(program, 600_000);
  const insisting = setInterval(() => program.child.kill("SIGTERM"), 50);
  expect(await program.ended.finally(() => clearInterval(insisting))).toMatchObject({ signal: "SIGTERM" });
});

test("a disposer that throws is printed, and the exit code is 1", async () => {
  const program = await start("broken-disposer");
  await occupy(program, 0);
  program.child.kill("SIGTERM");
  expect(await program.ended).toEqual({ code: 1, signal: null, stderr: expect.stringContaining("The pool is stuck.") });
});

test("a program's own listener gets to finish", async () => {
  const program = await start("own-listener");
  await occupy(program, 0);
  program.child.kill("SIGTERM");
  expect(await program.ended).toEqual(CLEAN);
  expect(program.lines().sort()).toEqual(["flushed", "waiting", ONE_REQUEST]);
});

test("with signals: false, SIGTERM does what it does in any process", async () => {
  const program = await start("no-signals");
  program.child.kill("SIGTERM");
  expect(await program.ended).toMatchObject({ signal: "SIGTERM" });
});
