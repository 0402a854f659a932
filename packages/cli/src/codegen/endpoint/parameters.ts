import { isUnchecked, type Endpoint } from "../../openapi/endpoints.js";
import type { Document, Parameter } from "../../openapi/model.js";
import { resolved, union, type Field, type ObjectShape, type Shape } from "../schema/shape.js";
import { fieldOf, type Reading } from "../schema/structures.js";
import { knownStyle, type Encoding, type Style, type Styles } from "./encoding.js";
import { holesIn } from "./path.js";

const PARTS = { path: "params", query: "query", header: "headers", cookie: "cookies" } as const;
const TEXT: Shape = { kind: "string" };

export interface Parameters extends Partial<Record<(typeof PARTS)[keyof typeof PARTS], Shape>> {
  readonly styles: Pick<Encoding, "params" | "query" | "headers">;
}

/** OpenAPI has no wildcards. This is how di-http documents one. */
export const isWildcard = (parameter: Parameter): boolean =>
  parameter.in === "path" && parameter.description === "One or more path segments.";

const isPlainSegment = (parameter: Parameter): boolean =>
  isWildcard(parameter) ||
  (parameter.in === "path" && !parameter.description && JSON.stringify(parameter.schema) === '{"type":"string"}');

function kindsOf(given: Shape): string[] {
  const shape = resolved(given);
  return shape.kind === "union" ? shape.options.flatMap(kindsOf) : [shape.kind];
}

const isExploded = ({ style = "form", explode = style === "form" }: Parameter): boolean => style === "form" && explode;

const isObject = (shape: Shape): boolean => kindsOf(shape).some((kind) => kind === "object" || kind === "record");
const isList = (shape: Shape): boolean => kindsOf(shape).some((kind) => kind === "array" || kind === "tuple");
const isStructured = (shape: Shape): boolean => isObject(shape) || isList(shape);

/** Whether a di-http server reads a value of this shape as the parameter says. */
function isReadAlike(parameter: Parameter, shape: Shape): boolean {
  if (parameter.content) return false;
  if (isObject(shape)) return parameter.style === "deepObject";
  if (!isList(shape)) return true;
  const repeatsKey = parameter.style === "deepObject" || (parameter.explode ?? isExploded(parameter));
  return parameter.in === "header" || (parameter.in === "query" && repeatsKey);
}

/** A parameter's field, and its style if the client must be told of it. */
function parameterOf(parameter: Parameter, reading: Reading): { field: Field; style?: Style } {
  const { schema, description, required = false, explode, allowReserved, content } = parameter;
  if (isWildcard(parameter)) return { field: { shape: { kind: "array", item: TEXT }, isOptional: false } };
  const field = fieldOf([schema ?? { type: "string" }], required || parameter.in === "path", reading);
  const style = knownStyle(parameter, reading.gaps);
  const described = (shape: Shape): Shape =>
    typeof description === "string" && description ? { ...shape, metadata: { ...shape.metadata, description } } : shape;
  if (style === "label" || style === "matrix" || !isReadAlike(parameter, field.shape)) {
    const message = reading.isForeign
      ? "A handler gets a parameter in this style as text. The client takes that text, or a value to write so, unchecked."
      : "di-http does not write a parameter in this style, so it is text for you to join.";
    reading.gaps.add(message, parameter);
    const [contentType] = Object.keys(content ?? {});
    const usual = parameter.in === "query" ? "form" : "simple";
    return {
      field: { shape: described(TEXT), isOptional: field.isOptional },
      style: contentType ? { contentType } : { style: style ?? usual, explode, allowReserved },
    };
  }
  const list = resolved(field.shape);
  if (reading.isForeign && style !== "deepObject" && list.kind === "array" && isStructured(list.item))
    reading.gaps.add("OpenAPI has no style for a list of lists or objects, so each item is sent as JSON.", parameter);
  const isDeep = style === "deepObject" && isStructured(field.shape);
  return {
    field: { ...field, shape: described(field.shape) },
    style: isDeep || allowReserved ? { style: isDeep ? style : undefined, allowReserved } : undefined,
  };
}

function objectOf(parameters: readonly Parameter[], reading: Reading): { shape: ObjectShape; styles: Styles } {
  const fields = new Map<string, Field>();
  const styles: Styles = {};
  const rests: Shape[] = [];
  for (const parameter of parameters) {
    const { in: place, name, schema, required } = parameter;
    // Exploded, an object's keys are the query's own, and the parameter's name is never sent.
    const spread = place === "query" && isExploded(parameter) ? resolved(reading.shapeOf([schema])) : undefined;
    if (spread?.kind === "record") rests.push(spread.value);
    else if (spread?.kind === "object") {
      for (const [key, field] of spread.fields)
        fields.set(key, { ...field, isOptional: field.isOptional || !required });
      if (reading.isForeign && [...spread.fields.values()].some(({ shape }) => isObject(shape)))
        reading.gaps.add(
          "This style cannot nest, so the keys of an inner object are sent as the query's own.",
          parameter,
        );
    } else if (name === "__proto__") reading.gaps.add("A parameter named __proto__ is left out.", parameter);
    else {
      const key = place === "header" ? name.toLowerCase() : String(name);
      const { field, style } = parameterOf(parameter, reading);
      fields.set(key, field);
      if (style) styles[key] = style;
    }
  }
  return { shape: { kind: "object", fields, rest: rests.length ? union(rests) : "dropped", bases: [] }, styles };
}

/** One object for each place that the endpoint has parameters in. */
export function parametersOf({ path, operation }: Endpoint, document: Document, reading: Reading): Parameters {
  if (isUnchecked(operation, document) && operation.parameters.every(isPlainSegment)) return { styles: {} };
  const inPath = holesIn(path).map(
    (name) => operation.parameters.find((each) => each.in === "path" && each.name === name) ?? { name, in: "path" },
  );
  const elsewhere = operation.parameters.filter((parameter) => {
    if (!Object.hasOwn(PARTS, parameter.in))
      reading.gaps.add(`OpenAPI 3 has no parameter in "${parameter.in}", so it is left out.`, parameter);
    else if (parameter.in === "path" && !inPath.includes(parameter))
      reading.gaps.add(`The path ${path} has no such parameter, so it is left out.`, parameter);
    return parameter.in !== "path";
  });
  const found: Parameters = { styles: {} };
  for (const [place, part] of Object.entries(PARTS)) {
    const parameters = [...inPath, ...elsewhere].filter((parameter) => parameter.in === place);
    if (!parameters.length) continue;
    const { shape, styles } = objectOf(parameters, reading);
    found[part] = shape;
    if (part !== "cookies") found.styles[part] = styles;
    else if (reading.isForeign)
      for (const cookie of parameters)
        reading.gaps.add("A call takes no cookies. Outside a browser, give it a cookie header.", cookie);
  }
  return found;
}
