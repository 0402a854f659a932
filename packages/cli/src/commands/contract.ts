import { existsSync, realpathSync } from "node:fs";
import { transform } from "esbuild";
import type { Written } from "../codegen/contract.js";
import { command, SOURCE_FLAGS, type SourceValues } from "../command-line/command.js";
import { compileProgram } from "../compile/program.js";
import { count, Failure, UsageFailure, warn } from "../failure.js";
import { readText } from "../files/read.js";
import { writeWhole } from "../files/write.js";
import { inspect } from "../inspect/inspect.js";
import type { Document } from "../openapi/model.js";

// These are slow to load, and the other commands do without them.
const loadReader = () => import("../openapi/read.js");
const loadWriter = () => import("../codegen/contract.js");

async function documentOfApp(values: SourceValues, output: string): Promise<Document> {
  const program = await compileProgram(values);
  const isLoaded = existsSync(output) && program.inputs.includes(realpathSync(output));
  if (isLoaded && !readText(output).startsWith((await loadWriter()).HEADING))
    throw new UsageFailure(`${output} is the app's own code. Give another --output.`);
  const { document } = await inspect(program, values, { document: { withoutEnvelope: true } });
  return (await loadReader()).link(document);
}

async function documentInFile(from: string, values: SourceValues): Promise<Document> {
  const unused = Object.keys(SOURCE_FLAGS).find((flag) => flag in values);
  if (unused) throw new UsageFailure(`--from reads a file and loads no code, so --${unused} has no use beside it.`);
  return (await loadReader()).readContract(from);
}

/** A user's file has not been validated, so it may be of any shape. */
async function written(document: Document, name: string, bigint?: boolean): Promise<Written> {
  const { writeContract } = await loadWriter();
  try {
    return writeContract(document, { bigint });
  } catch (error) {
    throw new Failure(`Cannot write a contract from ${name}. Is it valid OpenAPI? ${String(error)}`, { cause: error });
  }
}

/** What the code does, so that a formatter may have been over the file. */
async function withoutLayout(code: string): Promise<string | undefined> {
  const options = { loader: "ts", minifyWhitespace: true, minifySyntax: true, legalComments: "none" } as const;
  return (await transform(code, options).catch(() => undefined))?.code;
}

async function requireCurrent(output: string, code: string): Promise<void> {
  const remedy = "Run di-http contract without --check.";
  if (!existsSync(output)) throw new Failure(`${output} does not exist. ${remedy}`);
  if ((await withoutLayout(readText(output))) !== (await withoutLayout(code)))
    throw new Failure(`${output} is out of date. ${remedy}`);
  console.log(`${output} is up to date.`);
}

export const contract = command({
  summary: "Write a contract, from the app or from an OpenAPI file",
  flags: {
    from: { value: "file", help: "An OpenAPI 3.0 or 3.1 file, in YAML or JSON, in place of the app" },
    output: { short: "o", value: "file", help: "api.ts by default; - for standard output" },
    bigint: { help: "With --from: an int64 that a number cannot hold is a bigint, and is not refused" },
    check: { help: "Write nothing, and fail if the file is out of date" },
  },
  async run(values) {
    const { from, output = "api.ts", check, bigint } = values;
    if (bigint && from === undefined)
      throw new UsageFailure("--bigint is for the int64 of a file, so it needs --from.");
    if (check && output === "-") throw new UsageFailure("--check compares with a file, so --output cannot be -.");
    if (output !== "-" && !/(?<!\.d)\.m?ts$/.test(output))
      throw new UsageFailure(`A contract is TypeScript, so --output is a .ts or .mts file, not ${output}.`);
    const document = await (from === undefined ? documentOfApp(values, output) : documentInFile(from, values));

    const name = from ?? "the app's document";
    const { code, endpoints, gaps } = await written(document, name, bigint);
    for (const gap of gaps) warn(gap);
    if (!endpoints) throw new Failure(`There is no operation to write in ${name}.`);
    if (check) return requireCurrent(output, code);
    if (output === "-") return void process.stdout.write(code);
    writeWhole(output, code);
    console.log(`Wrote ${output}: ${count(endpoints, "endpoint")}.`);
  },
});
