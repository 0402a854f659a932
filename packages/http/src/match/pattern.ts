/** Literal text, percent-encoded as a client sends it, or a named hole. */
export type PathToken = string | { readonly name: string; readonly wildcard: boolean };

/** Puts a prefix before a path, with one slash between them and none at the end. A RegExp takes no prefix. */
export function joinPaths<Path extends string | RegExp>(prefix: string | undefined, path: Path): Path | string {
  if (typeof path !== "string") return path;
  const joined = `/${prefix ?? ""}/${path}`.replace(/\/+(?=\/|\{\/|$)/g, "");
  return joined || "/";
}

// A name takes any character beyond ASCII: Unicode's own classes would take milliseconds to compile.
const TOKEN = /\\([^])|([:*])(?:"([^"]+)"|((?!\d)[$\w\x80-\uffff]+))?|([{}()[\]?+!])|([^\\:*{}()[\]?+!]+)/g;

/**
 * Every concrete form of a path, the longest first: `/a{/:b}` is `/a/:b` and `/a`. The syntax is Express 5's,
 * plus a whole segment `{id}` for `:id`, and a bare `*`, which may match nothing and is named `0`.
 */
export function parsePath(path: string): PathToken[][] {
  const source =
    path.includes("{") || path.endsWith("*")
      ? path.replace(/(?<=\/)\{([$\w-]+)\}(?=\/|$)/g, ':"$1"').replace(/\/\*$/, '{/*"0"}')
      : path;
  const fail = (reason: string): never => {
    throw new Error(`The path "${path}" has ${reason}.`);
  };
  // One entry for each open brace: the forms that had been reached before it.
  const outer: PathToken[][][] = [];
  let forms: PathToken[][] = [[]];

  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(source));) {
    const { 1: escaped, 2: sigil, 3: quoted, 4: bare, 5: mark, 6: plain } = match;
    if (mark === "{") outer.push(forms.map((form) => [...form]));
    else if (mark === "}") forms = [...forms, ...(outer.pop() ?? fail('a stray "}"'))];
    else if (mark) fail(`a "${mark}". Escape it, or write an optional part as {/:name}`);
    else {
      const token = sigil
        ? { name: quoted ?? bare ?? (sigil === "*" ? "0" : fail('a ":" with no name')), wildcard: sigil === "*" }
        : (escaped ?? plain!).replace(/[^!-~]+/g, encodeURIComponent);
      for (const form of forms) {
        const last = form.length - 1;
        if (typeof form[last] !== typeof token) form.push(token);
        else if (sigil) fail("two parameters with no text between");
        else form[last] = (form[last] as string) + (token as string);
      }
    }
  }
  return outer.length ? fail('a "{" that is not closed') : forms;
}
