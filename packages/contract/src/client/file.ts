const PARAMETER = /([\w*-]+)\s*=\s*(?:"((?:\\.|[^"])*)"|([^;]*))/g;

/** Bytes, one to a character, as UTF-8 if they are that, and otherwise as Latin-1. */
function decodeBytes(bytes: string): string {
  try {
    return decodeURIComponent(escape(bytes));
  } catch {
    return bytes;
  }
}

/** The name in a `Content-Disposition`, by RFC 6266. `filename*` is the exact one, wherever it stands. */
function fileNameOf(disposition: string): string {
  const found: Record<string, string | undefined> = {};
  for (const [, name, quoted, bare] of disposition.matchAll(PARAMETER))
    found[name!.toLowerCase()] = quoted?.replace(/\\(["\\])/g, "$1") ?? bare!.trim();
  const exact = found["filename*"]?.replace(/^.*?'.*?'/, "");
  return decodeBytes(exact ? unescape(exact) : (found.filename ?? ""));
}

/** The body of a response, under the name that the response gives it. */
export async function fileOf(response: Response): Promise<File> {
  const blob = await response.blob();
  return new File([blob], fileNameOf(response.headers.get("content-disposition") ?? ""), blob);
}
