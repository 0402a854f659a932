// A base with a `discriminator` stands for any schema that extends it by `allOf`, though it lists none of them.
import { isNode, type Document, type Node, type SchemaObject } from "../../openapi/model.js";
import { isTarget, noteTarget, placeOf, setPlace } from "../../openapi/places.js";
import type { Gaps } from "../gaps.js";
import { titleOf } from "./declarations.js";
import { listed, partsOf, rulesOf, saidBy, schemasOfField, valuesOf } from "./parts.js";

interface Discriminator {
  readonly propertyName: string;
  readonly mapping?: Readonly<Record<string, unknown>>;
}

/** The document's named schemas. */
type Named = ReadonlyMap<SchemaObject, string>;

const lastSegment = (reference: unknown): string => String(reference).split("/").at(-1)!;

/** A schema's own, or else that of the nearest schema that it extends. */
function discriminatorOf(schema: SchemaObject): Discriminator | undefined {
  const found = saidBy(partsOf([schema]), "discriminator").find(isNode);
  return typeof found?.propertyName === "string" ? (found as unknown as Discriminator) : undefined;
}

/** The values that a schema allows in a field, if it lists them. */
const statedBy = (schema: SchemaObject, field: string): unknown[] | undefined =>
  valuesOf(partsOf(schemasOfField(partsOf([schema]), field)));

/** The values of the tag that name a schema. Nothing if the schema allows none of those that it could go by. */
function tagsOf(schema: SchemaObject, name: string, { propertyName, mapping }: Discriminator): unknown[] {
  const file = lastSegment(placeOf(schema).file.replaceAll("\\", "/"));
  const isIt = (target: unknown): boolean => [name, !placeOf(schema).keys.length && file].includes(lastSegment(target));
  const mapped = Object.keys(mapping ?? {}).filter((tag) => isIt(mapping![tag]));
  const implied = schema["x-discriminator-value"] ?? schema["x-ms-discriminator-value"] ?? name;
  const tags = mapped.length ? mapped : [String(implied as string)];
  const stated = statedBy(schema, propertyName);
  if (!stated) return tags;
  const isNamed = (value: unknown): boolean => tags.some((tag) => tag.toLowerCase() === String(value).toLowerCase());
  const exact = stated.filter((value) => tags.includes(String(value)));
  return stated.length === 1 ? stated : exact.length ? exact : stated.filter(isNamed);
}

/** `schema`, with a tag that is one of `tags`. */
function tagged(schema: SchemaObject, field: string, tags: readonly unknown[]): SchemaObject {
  const tag = tags.length ? { properties: { [field]: { enum: [...tags] } }, required: [field] } : {};
  const member = { allOf: [schema, tag] };
  setPlace(member, placeOf(schema));
  return member;
}

class Hierarchy {
  /** What stands for each base that has subtypes. */
  readonly unions = new Map<SchemaObject, SchemaObject>();
  readonly #named: Named;
  readonly #gaps: Gaps;
  readonly #subtypes = new Map<SchemaObject, SchemaObject[]>();

  constructor(named: Named, gaps: Gaps) {
    this.#named = named;
    this.#gaps = gaps;
    for (const schema of named.keys())
      for (const base of partsOf([schema]).slice(1))
        if (named.has(base)) this.#subtypes.set(base, [...(this.#subtypes.get(base) ?? []), schema]);
    for (const base of named.keys()) {
      const listsMembers = partsOf([base]).some(({ oneOf, anyOf }) => oneOf ?? anyOf);
      if (!discriminatorOf(base) || listsMembers) continue;
      this.#noteStrangers(base);
      if (this.#subtypes.has(base)) this.unions.set(base, {});
    }
    for (const [base, union] of this.unions) union.anyOf = this.#membersOf(base);
  }

  /** Warns of each schema that a base's mapping names and that is none of its subtypes. */
  #noteStrangers(base: SchemaObject): void {
    const subtypes = this.#subtypes.get(base) ?? [];
    const own = isNode(base.discriminator) ? discriminatorOf(base) : undefined;
    const claimed = [base, ...subtypes].flatMap((each) => (own ? tagsOf(each, this.#named.get(each)!, own) : []));
    for (const tag of Object.keys(own?.mapping ?? {}).filter((each) => !claimed.map(String).includes(each)))
      this.#gaps.add(
        "No schema in use that extends this base has this tag, so its own fields are unknown.",
        own!.mapping!,
        tag,
      );
  }

  #membersOf(base: SchemaObject): SchemaObject[] {
    const discriminator = discriminatorOf(base)!;
    const { propertyName: field, mapping = {} } = discriminator;
    const all = this.#subtypes.get(base)!;
    // A subtype with a tag of its own stands for its own subtypes.
    const branches = all.filter((each) => this.unions.has(each) && discriminatorOf(each)!.propertyName !== field);
    const subtypes = all.filter((each) => !branches.some((branch) => this.#subtypes.get(branch)!.includes(each)));
    const tags = subtypes.map((each) => {
      const nearest = discriminatorOf(each)!;
      const inner = nearest.propertyName === field ? nearest.mapping : undefined;
      return tagsOf(each, this.#named.get(each)!, { propertyName: field, mapping: { ...inner, ...mapping } });
    });
    // A mapping that leaves out its own base says that the base is never sent as such.
    const isAbstract = isNode(base.discriminator) && Object.keys(mapping).length > 0;
    const own = isAbstract ? Object.keys(mapping) : tagsOf(base, this.#named.get(base)!, discriminator);
    const possible = isNode(base.discriminator) ? (statedBy(base, field) ?? own) : own;
    const unclaimed = possible.filter((tag) => !tags.flat().includes(tag));
    return [
      ...subtypes.map((each, at) => tagged(branches.includes(each) ? this.unions.get(each)! : each, field, tags[at]!)),
      ...(unclaimed.length ? [tagged(base, field, unclaimed)] : []),
    ];
  }
}

/** Every object and list of a linked document, each after the first that holds it. */
function nodesOf(document: Document): Node[] {
  const reached = new Set([document as Node]);
  for (const node of reached) for (const child of Object.values(node)) if (isNode(child)) reached.add(child);
  return [...reached];
}

/** The components, and the schemas of other files that may be a base or a subtype. */
function namedIn({ components }: Document, nodes: readonly Node[]): Named {
  const named = new Map<SchemaObject, string>();
  // A component that is only a `$ref` is a second name for its target.
  for (const [name, schema] of Object.entries(components?.schemas ?? {}))
    if (isNode(schema) && (!named.has(schema) || placeOf(schema).keys.at(-1) === name)) named.set(schema, name);
  for (const node of nodes)
    if (isTarget(node) && placeOf(node).file && (node.allOf ?? node.discriminator) && !named.has(node))
      named.set(node, titleOf(node));
  return named;
}

/** Points each use of a base, other than to extend it or to list it as one member of a choice, to its union. */
function redirect(nodes: readonly Node[], unions: ReadonlyMap<unknown, SchemaObject>, named: Named): void {
  const extending = new Set<unknown>();
  for (const node of nodes) {
    const { allOf, oneOf, anyOf, discriminator } = node as SchemaObject;
    const others = listed(allOf).filter((part) => !unions.has(part));
    const addsRules = [node, ...partsOf(others)].some((part) => rulesOf(part).length);
    if (named.has(node) || addsRules || listed(allOf).length - others.length > 1) extending.add(allOf);
    if (discriminator) extending.add(oneOf).add(anyOf);
    if (extending.has(node)) continue;
    for (const [key, child] of Object.entries(node)) if (unions.has(child)) node[key] = unions.get(child);
  }
}

/** Has the name of each such base stand for the union of its subtypes. Its own fields go by `PetBase`. */
export function uniteSubtypes(document: Document, gaps: Gaps): void {
  const nodes = nodesOf(document);
  const named = namedIn(document, nodes);
  const { unions } = new Hierarchy(named, gaps);
  if (!unions.size) return;
  redirect(nodes, unions, named);
  for (const [base, union] of unions) {
    setPlace(union, placeOf(base));
    setPlace(base, { ...placeOf(base), title: `${named.get(base)!}Base` });
    noteTarget(union);
    for (const member of union.anyOf as SchemaObject[]) noteTarget(member.allOf![0] as SchemaObject);
  }
}
