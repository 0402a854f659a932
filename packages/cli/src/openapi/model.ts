// The parts of OpenAPI 3.0 and 3.1 that a client can observe, once every $ref has been followed.

/** Any object or list in a document. A user's file has not been validated, so a part may be of any shape. */
export type Node = Record<string, unknown>;

export const isNode = (value: unknown): value is Node => typeof value === "object" && value !== null;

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

export interface FieldEncoding extends Pick<Parameter, "style" | "explode" | "allowReserved"> {
  contentType?: string;
  headers?: object;
}

export interface Media {
  schema?: Schema;
  itemSchema?: Schema;
  /** How each field of a form is written. */
  encoding?: Record<string, FieldEncoding | null>;
}

export type Content = Record<string, Media | null>;

export interface Parameter {
  name: string;
  in: string;
  description?: string;
  required?: boolean;
  style?: string;
  explode?: boolean;
  allowReserved?: boolean;
  schema?: Schema;
  content?: Content;
}

export interface Response {
  description?: string;
  content?: Content;
  headers?: Record<string, { required?: boolean }>;
}

/** Any one entry admits a caller, who needs all of its schemes. */
export type Security = Record<string, string[]>[];

export interface Operation {
  operationId?: string;
  summary?: string;
  description?: string;
  tags?: string[];
  deprecated?: boolean;
  callbacks?: object;
  parameters?: Parameter[];
  requestBody?: { required?: boolean; content?: Content };
  responses?: Record<string, Response>;
  security?: Security;
  servers?: Server[];
  /** Ours, on a route with `@Hidden`. */
  "x-hidden"?: true;
  /** Ours, on a route that has path parameters and no schema. */
  "x-unchecked"?: true;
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
  "x-generator"?: string;
  info?: { title?: string; version?: string };
  webhooks?: object;
  servers?: Server[];
  security?: Security;
  paths?: Record<
    string,
    Partial<Record<(typeof METHODS)[number], Operation>> & Pick<Operation, "parameters" | "servers">
  >;
  components?: { schemas?: Record<string, Schema>; securitySchemes?: Record<string, SecurityScheme> };
}
