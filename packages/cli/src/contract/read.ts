import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parse } from "yaml";
import { Failure, shown } from "../failure.js";
import type { Document } from "./model.js";

type Node = Record<string, unknown>;

const isNode = (value: unknown): value is Node => typeof value === "object" && value !== null;

/** Their contents are the user's data, in which `$ref` means nothing. */
const DATA = /^(?:examples?|enum|const|x-.*)$/;
/** Their keys are names that the user chose, not keywords. */
const NAMES = /^(?:properties|headers|schemas|\$defs)$/;

/** A JSON or YAML file. */
export function readData(file: string): unknown {
  try {
    const bytes = readFileSync(file);
    const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
    return parse(new TextDecoder(encoding).decode(bytes), { merge: true, maxAliasCount: 10_000 }) as unknown;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new Failure(`Cannot read ${shown(file)}: ${code === "ENOENT" ? "there is no such file." : message}`);
  }
}

/** Replaces each `$ref` with what it points to, in this file or another. The result may have cycles. */
export function link(root: unknown, rootFile: string): Document {
  const files = new Map([[rootFile, root]]);
  const visited = new Set<Node>();

  function targetOf(reference: string, from: string): [target: unknown, file: string] {
    if (/^[a-z]+:\/\//i.test(reference))
      throw new Failure(`${shown(from)} refers to ${reference}. Nothing is downloaded: save it and refer to the file.`);
    const [path, pointer = ""] = reference
      .split("#")
      .map((part) => decodeURIComponent(part.replace(/%(?![\da-f]{2})/gi, "%25")));
    const file = path ? resolve(dirname(from), path) : from;
    if (!files.has(file)) files.set(file, readData(file));
    let target = /^(?:\/|$)/.test(pointer) ? files.get(file) : undefined;
    for (const key of pointer.split("/").slice(1))
      target = isNode(target) ? target[key.replaceAll("~1", "/").replaceAll("~0", "~")] : undefined;
    if (target === undefined) throw new Failure(`${shown(from)} refers to ${reference}, which does not exist.`);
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
    if (visited.has(value)) return value;
    visited.add(value);
    for (const [key, child] of Object.entries(value))
      if (holdsNames || !DATA.test(key)) value[key] = follow(child, file, !holdsNames && NAMES.test(key));
    return value;
  }
  return follow(root, rootFile, false) as Document;
}

export function readContract(path: string): Document {
  if (/^https?:\/\//i.test(path)) throw new Failure(`--against takes a file. Download ${path} first.`);
  const file = resolve(path);
  const data = readData(file);
  if (isNode(data) && data.swagger) throw new Failure(`${path} is Swagger 2. Convert it to OpenAPI 3 first.`);
  if (!isNode(data) || !/^3\b/.test(String(data.openapi)) || !isNode(data.paths))
    throw new Failure(`${path} is not an OpenAPI 3 document: it needs "openapi: 3.x" and "paths".`);
  return link(data, file);
}
