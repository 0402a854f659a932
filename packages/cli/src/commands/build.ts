import { readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { command } from "../command-line/command.js";
import { commonOptions, describeMessage, rethrow } from "../compile/options.js";
import { compileProgram } from "../compile/program.js";
import { bundle } from "../deploy/bundle.js";
import { nodeImports, wasmBeside } from "../deploy/companions.js";
import { entryCode, keeping } from "../deploy/entry.js";
import { TARGETS } from "../deploy/targets.js";
import { discoverPlugin } from "../discovery/plugin.js";
import { count, shown, UsageFailure, warn } from "../failure.js";
import { inspect } from "../inspect/inspect.js";
import { metadataPlugin } from "../project/metadata.js";
import { writeWhole } from "../files/write.js";

function outputFile(output: string, name: string): string {
  if (/\.(?:cjs|[cm]?ts)$/.test(output))
    throw new UsageFailure(
      `The bundle is an ES module, so --output is a .mjs or .js file, or a folder, not ${output}.`,
    );
  return resolve(output, /\.m?js$/.test(output) ? "" : name);
}

function write(file: string, content: Uint8Array): void {
  writeWhole(file, content);
  console.log(`Wrote ${shown(file)}: ${(content.length / 1000).toFixed(1)} kB.`);
}

export const build = command({
  summary: "Make one bundle to deploy",
  flags: {
    target: { short: "t", choices: ["node", "worker", "lambda"], help: "Where it will run" },
    output: {
      short: "o",
      value: "file | folder",
      help: "dist/server.mjs, dist/worker.mjs or dist/lambda.mjs by default",
    },
    external: { value: "package", repeats: true, help: "Leave a package out, to be installed beside the bundle" },
    minify: { help: "Make it smaller" },
    sourcemap: { help: "Write a source map beside it" },
  },
  async run(values) {
    const { target, output = "dist", external = [], minify, sourcemap } = values;
    if (!target) throw new UsageFailure("Say where the bundle will run with --target node, worker or lambda.");
    const { options, output: name } = TARGETS[target];
    const outfile = outputFile(output, name);
    const program = await compileProgram(values);
    const { entry, problems } = await inspect(program, values, { entry: target, problems: { target } });
    const contents = entryCode(target, program.files, entry);

    const common = commonOptions(values);
    const { files, main, warnings } = await bundle({
      ...common,
      ...options,
      ...(contents ? { stdin: { contents, resolveDir: dirname(program.files[0]!) } } : { entryPoints: program.files }),
      outfile,
      minify,
      sourcemap,
      external: [...(options.external ?? []), ...external],
      loader: { ...common.loader, ...options.loader },
      plugins: [keeping(program.files), discoverPlugin(), metadataPlugin(), ...options.plugins!],
    }).catch(rethrow);

    for (const warning of warnings) warn(describeMessage(warning));
    // Not a failure: a Worker or a Lambda may register the rest once it has a request.
    for (const { message } of problems) warn(message);
    if (target === "worker" && nodeImports(main).length)
      warn(`The Worker imports ${nodeImports(main).join(", ")}, so it needs the nodejs_compat flag.`);

    const [first, ...others] = program.files;
    console.log(`Built ${shown(first!)}${others.length ? ` and ${count(others.length, "other file")}` : ""}.`);
    for (const [file, content] of files) write(file, content);
    for (const file of target === "worker" ? [] : wasmBeside(main))
      write(join(dirname(outfile), basename(file)), readFileSync(file));
  },
});
