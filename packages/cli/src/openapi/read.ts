import { dirname, resolve } from "node:path";
import { parse } from "yaml";
import { Failure, shown } from "../failure.js";
import { readText } from "../files/read.js";
import { isNode, type Document, type Node } from "./model.js";
import { notePlaces, noteTarget, placeOf } from "./places.js";

/** Their contents are the user's data, in which `$ref` means nothing. */
const DATA = /^(?:examples?|enum|const|x-.*)$/;
/** Their keys are names that the user chose, not keywords. */
const NAMES = /^(?:properties|headers|schemas|\$defs)$/;
/** Keywords that take a number, and those that take a boolean. Many documents put either in quotes. */
const NUMERIC = /^(?:m(?:in|ax)(?:imum|Length|Items|Properties)|exclusiveM(?:in|ax)imum|multipleOf)$/;
const BOOLEAN =
  /^(?:required|nullable|readOnly|writeOnly|uniqueItems|explode|allowReserved|deprecated|additionalProperties|exclusiveM(?:in|ax)imum)$/;

function unquoted(keyword: string, value: unknown): unknown {
  if (typeof value !== "string") return value;
  if (BOOLEAN.test(keyword) && /^(?:true|false)$/i.test(value)) return value.toLowerCase() === "true";
  return NUMERIC.test(keyword) && /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i.test(value) ? Number(value) : value;
}

/** A schema's `default` is data. Among an operation's responses, it is a response. */
const holdsData = (node: Node, key: string): boolean =>
  DATA.test(key) || (key === "default" && ("type" in node || placeOf(node).keys.at(-2) === "properties"));

/** A JSON or YAML file. */
export function readData(file: string): unknown {
  const text = readText(file);
  try {
    return JSON.parse(text);
  } catch {
    // The YAML parser reads JSON too, slowly, and says where a fault is.
  }
  try {
    return parse(text, { merge: true, maxAliasCount: 10_000 });
  } catch (error) {
    throw new Failure(`Cannot read ${shown(file)}: ${(error as Error).message}`);
  }
}

/** Replaces each `$ref` with what it points to, in this file or another. The result may have cycles. */
export function link(root: unknown, rootFile = "the app's document"): Document {
  const files = new Map([[rootFile, notePlaces(root, "")]]);
  /** The nodes whose children are to be linked. A queue, since a chain of references may be deeper than the stack. */
  const queue = new Map<Node, [file: string, holdsNames: boolean]>();

  function targetOf(reference: string, from: string): [target: unknown, file: string] {
    if (/^(?:[a-z]+:)?\/\//i.test(reference))
      throw new Failure(`${shown(from)} refers to ${reference}. Nothing is downloaded: save it and refer to the file.`);
    const [path, pointer = ""] = reference
      .split("#")
      .map((part) => decodeURIComponent(part.replace(/%(?![\da-f]{2})/gi, "%25")));
    const file = path ? resolve(dirname(from), path) : from;
    if (!files.has(file)) files.set(file, notePlaces(readData(file), shown(file)));
    let target = /^(?:\/|$)/.test(pointer) ? files.get(file) : undefined;
    for (const key of pointer.split("/").slice(1))
      target = isNode(target) ? target[key.replaceAll("~1", "/").replaceAll("~0", "~")] : undefined;
    if (target === undefined) throw new Failure(`${shown(from)} refers to ${reference}, which does not exist.`);
    if (isNode(target)) noteTarget(target);
    return [target, file];
  }

  function follow(value: unknown, file: string, holdsNames: boolean, chain: readonly Node[] = []): unknown {
    if (!isNode(value)) return value;
    if (typeof value.$ref === "string") {
      if (chain.includes(value))
        throw new Failure(`${shown(file)} has a $ref that leads back to itself: ${value.$ref}.`);
      const { $ref, description: _description, summary: _summary, ...beside } = value;
      const target = follow(...targetOf($ref, file), false, [...chain, value]);
      if (!Object.keys(beside).length) return target;
      // Keywords beside a schema's reference apply as well. Any other object has no use for `allOf`.
      if (isNode(target) && ["in", "content"].some((key) => key in target)) return target;
      delete value.$ref;
      follow(value, file, false);
      return Object.assign(value, { allOf: [target, ...((value.allOf as unknown[]) ?? [])] });
    }
    if (!queue.has(value)) queue.set(value, [file, holdsNames]);
    return value;
  }

  const document = follow(root, rootFile, false) as Document;
  for (const [node, [file, holdsNames]] of queue)
    for (const [key, child] of Object.entries(node))
      if (holdsNames) node[key] = follow(child, file, false);
      else if (!holdsData(node, key)) node[key] = follow(unquoted(key, child), file, NAMES.test(key));
  return document;
}

export function readContract(path: string): Document {
  if (/^https?:\/\//i.test(path)) throw new Failure(`Nothing is downloaded: save ${path} and give the file.`);
  const file = resolve(path);
  const data = readData(file);
  if (isNode(data) && data.swagger) throw new Failure(`${path} is Swagger 2. Convert it to OpenAPI 3 first.`);
  if (!isNode(data) || !/^3\b/.test(String(data.openapi)) || !isNode(data.paths))
    throw new Failure(`${path} is not an OpenAPI 3 document: it needs "openapi: 3.x" and "paths".`);
  return link(data, file);
}
