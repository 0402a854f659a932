import { isBranch, put, Unfit, type Branch } from "./values.js";

const INDEX = /^(0|[1-9]\d*)$/;

/** Own members only: nothing that a value inherits can be read, copied or written through. */
function has(branch: unknown, key: string): branch is Branch {
  return isBranch(branch) && Object.hasOwn(branch, key) && (!Array.isArray(branch) || INDEX.test(key));
}

/** A document that is changed in place, by JSON Pointer. */
export class Draft {
  /** The document is a member of this, so that the empty pointer has a parent like any other. */
  readonly #holder: Branch;

  constructor(document: unknown) {
    this.#holder = { "": document };
  }

  get(pointer: string): unknown {
    const [parent, key] = this.#existing(pointer);
    return parent[key];
  }

  add(pointer: string, value: unknown): void {
    const [parent, key] = this.#place(pointer);
    if (!isBranch(parent)) throw new Unfit("its parent is not an object or an array that exists");
    if (!Array.isArray(parent)) return put(parent, key, value);
    const index = key === "-" ? parent.length : INDEX.test(key) ? Number(key) : NaN;
    if (!(index <= parent.length)) throw new Unfit(`the index must be "-" or from 0 to ${parent.length}`);
    parent.splice(index, 0, value);
  }

  replace(pointer: string, value: unknown): void {
    put(...this.#existing(pointer), value);
  }

  /** Gives what was removed. */
  remove(pointer: string): unknown {
    if (!pointer) throw new Unfit("the whole document cannot be removed");
    const [parent, key] = this.#existing(pointer);
    const value = parent[key];
    if (Array.isArray(parent)) parent.splice(Number(key), 1);
    else delete parent[key];
    return value;
  }

  #place(pointer: string): [parent: unknown, key: string] {
    const keys = pointer.split("/").map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
    const last = keys.pop()!;
    return [keys.reduce<unknown>((value, key) => (has(value, key) ? value[key] : undefined), this.#holder), last];
  }

  #existing(pointer: string): [parent: Branch, key: string] {
    const [parent, key] = this.#place(pointer);
    if (has(parent, key)) return [parent, key];
    throw new Unfit(`nothing is at ${quote(pointer)}`);
  }
}

/** A pointer as an error shows it. */
export function quote(pointer: string): string {
  return JSON.stringify(pointer.length > 200 ? `${pointer.slice(0, 200)}...` : pointer);
}
