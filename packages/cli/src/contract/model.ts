// The parts of OpenAPI 3.0 and 3.1 that a client can observe, once every $ref has been followed.

export type Schema = boolean | SchemaObject;

export interface SchemaObject {
  type?: string | string[];
  nullable?: boolean;
  enum?: unknown[];
  const?: unknown;
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema;
  items?: Schema;
  prefixItems?: Schema[];
  [keyword: string]: unknown;
}

export type Content = Record<string, { schema?: Schema } | null>;

export interface Parameter {
  name: string;
  in: string;
  required?: boolean;
  style?: string;
  explode?: boolean;
  schema?: Schema;
  content?: Content;
}

export interface Response {
  content?: Content;
  headers?: Record<string, { required?: boolean }>;
}

/** Any one entry admits a caller, who needs all of its schemes. */
export type Security = Record<string, string[]>[];

export interface Operation {
  parameters?: Parameter[];
  requestBody?: { required?: boolean; content?: Content };
  responses?: Record<string, Response>;
  security?: Security;
  servers?: Server[];
  /** Ours, on a route with `@Hidden`. */
  "x-hidden"?: true;
}

export interface Server {
  url?: string;
  variables?: Record<string, { default?: string }>;
}

export interface SecurityScheme {
  type: string;
  scheme?: string;
  in?: string;
  name?: string;
}

export const METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace"] as const;

export interface Document {
  servers?: Server[];
  security?: Security;
  paths?: Record<
    string,
    Partial<Record<(typeof METHODS)[number], Operation>> & Pick<Operation, "parameters" | "servers">
  >;
  components?: { securitySchemes?: Record<string, SecurityScheme> };
}

/** One way in which the app departs from the contract. */
export interface Difference {
  /** A client written for the contract could fail because of it. */
  readonly breaking: boolean;
  /** From the outside in, such as the operation, `response 200` and `user.bio`. */
  readonly at: readonly string[];
  readonly message: string;
}

export const breaking = (message: string): Difference => ({ breaking: true, at: [], message });
export const note = (message: string): Difference => ({ breaking: false, at: [], message });

export const within = (place: string, differences: readonly Difference[]): Difference[] =>
  differences.map((difference) => ({ ...difference, at: [place, ...difference.at] }));
