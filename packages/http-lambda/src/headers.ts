import { createFields } from "@di-http/http/internal";
import type { LambdaEvent, Values } from "./event.js";

type Sent = Values<string | readonly string[]> | undefined;

function find(sent: Sent, name: string): string | undefined {
  let found: string | undefined;
  for (const key in sent) {
    // Comparing lengths first spares nearly every `toLowerCase`, which is much of a small POST's time.
    if (key.length === name.length && key.toLowerCase() === name) found = append(found, name, sent[key]);
  }
  return found;
}

function collect(sent: Sent): Record<string, string | undefined> {
  const headers = createFields<string | undefined>();
  for (const key in sent) {
    const name = key.toLowerCase();
    if (sent[key] != null) headers[name] = append(headers[name], name, sent[key]);
  }
  return headers;
}

function append(known: string | undefined, name: string, more: NonNullable<Sent>[string]): string | undefined {
  if (more == null) return known;
  const separator = name === "cookie" ? "; " : ", ";
  const text = typeof more === "object" ? more.join(separator) : `${more}`;
  return known === undefined ? text : known + separator + text;
}

/** One header by its lower-case name, with repeats joined. */
export function headerOf({ headers, multiValueHeaders, cookies }: LambdaEvent, name: string): string | undefined {
  if (name === "cookie" && cookies?.length) return cookies.join("; ");
  return find(multiValueHeaders, name) ?? find(headers, name);
}

/** Every header, as `headerOf` gives it. */
export function headersOf({ headers, multiValueHeaders, cookies }: LambdaEvent): Record<string, string | undefined> {
  const all = { ...collect(headers), ...collect(multiValueHeaders) };
  if (cookies?.length) all.cookie = cookies.join("; ");
  return all;
}
