import { parseArgs } from "node:util";
import { UsageFailure } from "../failure.js";
import type { Flag, Flags } from "./command.js";
import { suggestion } from "./suggest.js";

const takesValue = (flag: Flag): boolean => !!(flag.value ?? flag.choices);

function valueOf(name: string, flag: Flag, value: string | undefined, inline: boolean | undefined): string | true {
  if (!takesValue(flag)) {
    if (value === undefined) return true;
    throw new UsageFailure(`--${name} takes no value.`);
  }
  // A lone dash is a value, for standard output; anything else with a dash is the next flag.
  if (!value || (!inline && /^-./.test(value)))
    throw new UsageFailure(`--${name} needs a value: ${flag.value ?? flag.choices!.join(", ")}.`);
  if (flag.choices && !flag.choices.includes(value))
    throw new UsageFailure(
      `--${name} is one of ${flag.choices.join(", ")}, not "${value}".${suggestion(value, flag.choices)}`,
    );
  return value;
}

function tokensOf(args: string[], flags: Flags): NonNullable<ReturnType<typeof parseArgs>["tokens"]> {
  const options = Object.fromEntries(
    Object.entries(flags).map(([name, flag]) => [
      name,
      { type: takesValue(flag) ? "string" : "boolean", ...(flag.short && { short: flag.short }) } as const,
    ]),
  );
  return parseArgs({ args, options, strict: false, tokens: true }).tokens;
}

/** Parts a command's own flags from the first bare argument and all that follows it, flags included. */
export function splitOperands(args: string[], flags: Flags): [own: string[], operands: string[]] {
  const at = tokensOf(args, flags).find(({ kind }) => kind === "positional")?.index ?? args.length;
  return [args.slice(0, at), args.slice(at)];
}

/** Bare arguments join `--controllers`, so that a glob expanded by the shell works. */
export function parseFlags(args: string[], flags: Flags): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  const append = (name: string, value: unknown): unknown => ((values[name] ??= []) as unknown[]).push(value);

  for (const token of tokensOf(args, flags)) {
    if (token.kind === "positional") append("controllers", token.value);
    if (token.kind !== "option") continue;
    const { name, rawName } = token;
    if (!Object.hasOwn(flags, name)) {
      const known = Object.keys(flags).map((each) => `--${each}`);
      const hint = name === "version" && "api-version" in flags ? ' Did you mean "--api-version"?' : "";
      throw new UsageFailure(`Unknown flag ${rawName}.${hint || suggestion(rawName, known) || " See --help."}`);
    }
    const value = valueOf(name, flags[name]!, token.value, token.inlineValue);
    if (flags[name]!.repeats) append(name, value);
    else values[name] = value;
  }
  return values;
}
