import { ResponseEntityBuilder } from "./entity.js";

/** A redirect. Like any entity, it can carry headers and cookies. */
export class RedirectView extends ResponseEntityBuilder {
  readonly #url: string;

  constructor(url: string | URL, status = 302) {
    super(status);
    this.#url = String(url);
    // Escapes already in the URL are left alone.
    this.setHeader(
      "Location",
      this.#url.replace(/[^!-~]+/g, (text) => percentEncode(text)),
    );
  }

  static redirect(url: string | URL, status?: number): RedirectView {
    return new RedirectView(url, status);
  }

  getUrl(): string {
    return this.#url;
  }
}

/** Every byte of `text` as an escape. Unlike `encodeURIComponent`, it does not throw on half a surrogate pair. */
export function percentEncode(text: string): string {
  return Array.from(
    new TextEncoder().encode(text),
    (byte) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`,
  ).join("");
}
