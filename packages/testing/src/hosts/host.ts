/** A way for requests to reach an app. */
export interface Host {
  /** `mark` is called with the host's own request, before the app sees it. */
  send(request: Request, mark: (native: object) => void): Promise<Response>;
}

/** Headers as Node and di-http keep them, with a list for a repeated one. */
export function headersOf(record: Readonly<Record<string, string | readonly string[] | undefined>>): Headers {
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(record))
    for (const value of [values].flat()) headers.append(name, value);
  return headers;
}
