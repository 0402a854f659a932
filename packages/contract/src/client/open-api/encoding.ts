import type { Endpoint } from "../../contract.js";

/** How one parameter, or one field of a form, is written, in OpenAPI's own words. */
export interface Style {
  readonly style?: "simple" | "label" | "matrix" | "form" | "spaceDelimited" | "pipeDelimited" | "deepObject";
  readonly explode?: boolean;
  readonly allowReserved?: boolean;
  readonly contentType?: string;
}

export type Styles = Readonly<Record<string, Style | undefined>>;

/** Where an operation departs from OpenAPI's defaults. */
export interface Encoding {
  readonly params?: Styles;
  readonly query?: Styles;
  readonly headers?: Styles;
  readonly body?: Styles;
  /** The media type or range to ask for, if that is not `produces`. */
  readonly accept?: string;
  /** A 301, 302 or 303 is one of the operation's own answers, so `fetch` may follow it. */
  readonly redirects?: boolean;
}

export interface OpenApiEndpoint extends Endpoint {
  readonly encoding?: Encoding;
}
