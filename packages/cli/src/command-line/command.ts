export interface Flag {
  readonly help: string;
  /** What `--help` calls the value. A flag with neither this nor `choices` is a switch. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly short?: string;
  readonly repeats?: true;
}

export type Flags = Readonly<Record<string, Flag>>;

type ValueOf<Given extends Flag> = Given extends { repeats: true }
  ? string[]
  : Given extends { choices: readonly (infer Choice)[] }
    ? Choice
    : Given extends { value: string }
      ? string
      : boolean;

export type Values<Given extends Flags> = { readonly [Name in keyof Given]?: ValueOf<Given[Name]> };

/** The flags that say what to load, which every command but `init` and `run` takes. */
export const SOURCE_FLAGS = {
  controllers: {
    short: "c",
    value: "file | folder | glob",
    repeats: true,
    help: "What to load; may be repeated. By default src/app.ts or the like",
  },
  app: { value: "name", help: "Which export to use, when there are several apps" },
  tsconfig: { value: "file", help: "Compile with this tsconfig, not the one nearest to each file" },
  timeout: { value: "seconds", help: "How long loading may take; 30 by default" },
} as const satisfies Flags;

export type SourceValues = Values<typeof SOURCE_FLAGS>;

export interface Command<Own extends Flags = Flags> {
  readonly summary: string;
  readonly flags: Own;
  /** What `--help` calls the arguments that follow the flags, or "" for none. Such a command has no `SOURCE_FLAGS`. */
  readonly operands?: string;
  /** Throws a `Failure` to end with a code other than 0. */
  run(values: Values<Own> & SourceValues, operands: string[]): Promise<void>;
}

export const flagsOf = ({ flags, operands }: Command): Flags =>
  operands === undefined ? { ...flags, ...SOURCE_FLAGS } : flags;

/** Types `run`'s values from the flags. */
export function command<const Own extends Flags>(definition: Command<Own>): Command {
  return definition as Command;
}
