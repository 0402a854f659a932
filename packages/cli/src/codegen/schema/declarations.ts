import { basename } from "node:path";
import { isTarget, placeOf } from "../../openapi/places.js";
import type { Gaps } from "../gaps.js";
import type { Code } from "../text/layout.js";
import { pascalCase, type Names } from "../text/names.js";
import { definitionsIn, type Definition } from "./shape.js";
import { typeCode } from "./typescript.js";
import { schemaCode, type Scope } from "./valibot.js";

/** Keys that say nothing of what a part is for. */
const PLUMBING =
  /^(?:components|paths|definitions|\$defs|schemas?|properties|content|responses|(?:all|any|one)Of|.+\/.+)$/;

/** What the document calls a part: its key among the components, or else the words on the way to it. */
export function titleOf(node: object): string {
  const { file, keys, title } = placeOf(node);
  if (title) return title;
  const isListed = /^(?:schemas|responses|definitions|\$defs)$/.test(keys.at(-2) ?? "schemas") && keys[0] !== "paths";
  if (isListed) return keys.at(-1) ?? basename(file).replace(/\.\w+$/, "");
  return pascalCase(keys.filter((key) => !PLUMBING.test(key)).join(" "));
}

/** The named schemas of a file, each declared after those that it uses. */
export class Declarations implements Scope {
  readonly gaps: Gaps;
  readonly #names: Names;
  readonly #declared = new Map<Definition, string>();
  readonly #uses = new Map<Definition, Definition[]>();
  readonly #recursive = new Map<Definition, boolean>();
  readonly #written = new Map<Definition, Code>();

  /** `roots` are the definitions that the endpoints name. */
  constructor(roots: readonly Definition[], names: Names, gaps: Gaps) {
    this.gaps = gaps;
    this.#names = names;
    const ordered = this.#ordered(roots);
    const responses = new Set(ordered.flatMap(({ side, source }) => (side === "response" ? [source] : [])));
    const titles = new Map(
      ordered.map((each) => [
        each,
        titleOf(each.source) + (each.side === "request" && responses.has(each.source) ? "Input" : ""),
      ]),
    );
    // A title that is a name as it stands is served first.
    const isExact = (definition: Definition): number =>
      Number(pascalCase(titles.get(definition)!) === titles.get(definition));
    for (const definition of ordered.toSorted((a, b) => isExact(b) - isExact(a)))
      this.#declared.set(definition, this.#names.take(pascalCase(titles.get(definition)!), "Api"));
    for (const definition of ordered)
      this.#written.set(definition, this.#declaration(definition, titles.get(definition)!));
  }

  all(): Code[] {
    return [...this.#written.values()];
  }

  refer(definition: Definition): string {
    const name = this.#declared.get(definition)!;
    return this.#written.has(definition) ? name : `v.lazy(() => ${name})`;
  }

  isRecursive(definition: Definition): boolean {
    if (!this.#recursive.has(definition)) {
      const reached = new Set(this.#uses.get(definition));
      for (const each of reached)
        if (!reached.has(definition)) for (const next of this.#uses.get(each)!) reached.add(next);
      this.#recursive.set(definition, reached.has(definition));
    }
    return this.#recursive.get(definition)!;
  }

  #ordered(roots: readonly Definition[]): Definition[] {
    const ordered = new Set<Definition>();
    const stack = roots.toReversed();
    for (let top; (top = stack.at(-1));) {
      if (!this.#uses.has(top)) this.#uses.set(top, [...new Set(definitionsIn(top.shape))]);
      const next = this.#uses.get(top)!.find((used) => !this.#uses.has(used));
      if (next) stack.push(next);
      else ordered.add(stack.pop()!);
    }
    return [...ordered];
  }

  #declaration(definition: Definition, title: string): Code {
    const { shape, source, side } = definition;
    const name = this.#declared.get(definition)!;
    // The id puts it among the components of the document that the contract gives.
    const id = /^[\w.-]+$/.test(title) ? title : name;
    const schema = schemaCode(isTarget(source) ? { ...shape, metadata: { id, ...shape.metadata } } : shape, this);
    if (!this.isRecursive(definition)) {
      const type = `v.${side === "request" ? "InferInput" : "InferOutput"}<typeof ${name}>`;
      return [`export const ${name} = `, schema, `;\nexport type ${name} = ${type};`];
    }
    const type = typeCode(shape, (each) => this.#declared.get(each)!);
    return [
      [`export type ${name} = `, type, ";"],
      "\n",
      [`export const ${name}: v.GenericSchema<${name}> = `, schema, ";"],
    ];
  }
}
