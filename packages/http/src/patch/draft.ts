import library, { type Operation } from "fast-json-patch";
import { isBranch, put, Unfit, type Branch } from "./values.js";

const INDEX = /^(0|[1-9]\d*)$/;

/** Own members only: nothing that a value inherits can be read, copied or written through. */
function has(branch: unknown, key: string): branch is Branch {
  return isBranch(branch) && Object.hasOwn(branch, key) && (!Array.isArray(branch) || INDEX.test(key));
}

/**
 * A document that is changed in place. fast-json-patch makes the changes; each pointer is checked here first, since
 * the library follows inherited names such as `/constructor`, and its errors quote the whole document.
 */
export class Draft {
  /** The document is a member of this, so that the empty pointer has a parent like any other. */
  readonly #holder: Branch;

  constructor(document: unknown) {
    this.#holder = { "": document };
  }

  get(pointer: string): unknown {
    const [parent, key] = this.#place(pointer);
    if (has(parent, key)) return parent[key];
    throw new Unfit(`nothing is at ${quote(pointer)}`);
  }

  add(path: string, value: unknown): void {
    const [parent, key] = this.#place(path);
    if (!isBranch(parent)) throw new Unfit("its parent is not an object or an array that exists");
    if (Array.isArray(parent) && key !== "-" && !(INDEX.test(key) && Number(key) <= parent.length)) {
      throw new Unfit(`the index must be "-" or from 0 to ${parent.length}`);
    }
    // The library assigns, which would otherwise reach an accessor of the document's class.
    if (!Array.isArray(parent)) put(parent, key, undefined);
    this.#apply({ op: "add", path, value });
  }

  replace(path: string, value: unknown): void {
    this.get(path);
    this.#apply({ op: "replace", path, value });
  }

  /** Gives what was removed. */
  remove(path: string): unknown {
    if (!path) throw new Unfit("the whole document cannot be removed");
    const value = this.get(path);
    this.#apply({ op: "remove", path });
    return value;
  }

  #apply(operation: Operation): void {
    const [validate, inPlace, banConstructor] = [false, true, false];
    library.applyOperation(
      this.#holder,
      { ...operation, path: `/${operation.path}` },
      validate,
      inPlace,
      banConstructor,
    );
  }

  #place(pointer: string): [parent: unknown, key: string] {
    const keys = pointer.split("/").map(library.unescapePathComponent);
    const last = keys.pop()!;
    return [keys.reduce<unknown>((value, key) => (has(value, key) ? value[key] : undefined), this.#holder), last];
  }
}

/** A pointer as an error shows it. */
export function quote(pointer: string): string {
  return JSON.stringify(pointer.length > 200 ? `${pointer.slice(0, 200)}...` : pointer);
}
