/** Literal text, percent-encoded as a client sends it, or a named hole. */
export type PathToken = string | { readonly name: string; readonly wildcard: boolean };

/** Puts a prefix before a path, with one slash between them and none at the end. A RegExp takes no prefix. */
export function joinPaths<Path extends string | RegExp>(prefix: string | undefined, path: Path): Path | string {
  if (typeof path !== "string") return path;
  const joined = `/${prefix ?? ""}/${path}`.replace(/\/+/g, "/").replace("/{/", "{/");
  return joined.replace(/(.)\/$/, "$1");
}

const TOKEN = /\\(.)|([:*])(?:"([^"]+)"|([$_\p{ID_Start}][$\p{ID_Continue}]*))?|(.)/gsu;

/**
 * Every concrete form of a path, the longest first: `/a{/:b}` is `/a/:b` and `/a`. The syntax is Express 5's,
 * plus a whole segment `{id}` for `:id`, and a bare `*`, which may match nothing and is named `0`.
 */
export function parsePath(path: string): PathToken[][] {
  const source = path.replace(/(?<=\/)\{([$\w-]+)\}(?=\/|$)/g, ':"$1"').replace(/\/\*$/, '{/*"0"}');
  const fail = (reason: string): never => {
    throw new Error(`The path "${path}" has ${reason}.`);
  };
  // One entry for each open brace: the forms that had been reached before it.
  const outer: PathToken[][][] = [];
  let forms: PathToken[][] = [[]];

  for (const [, escaped, sigil, quoted, bare, plain] of source.matchAll(TOKEN)) {
    if (plain === "{") outer.push(forms);
    else if (plain === "}") forms = [...forms, ...(outer.pop() ?? fail('a stray "}"'))];
    else if (plain && "()[]?+!".includes(plain)) fail(`a "${plain}". Escape it, or write an optional part as {/:name}`);
    else if (sigil) {
      const hole = {
        name: quoted ?? bare ?? (sigil === "*" ? "0" : fail('a ":" with no name')),
        wildcard: sigil === "*",
      };
      forms = forms.map((form) =>
        typeof form.at(-1) === "object" ? fail("two parameters with no text between") : [...form, hole],
      );
    } else {
      const text = (escaped ?? plain!).replace(/[^!-~]/u, encodeURIComponent);
      forms = forms.map((form) => {
        const last = form.at(-1);
        return typeof last === "string" ? [...form.slice(0, -1), last + text] : [...form, text];
      });
    }
  }
  return outer.length ? fail('a "{" that is not closed') : forms;
}
