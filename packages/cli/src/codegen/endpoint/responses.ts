import { STATUS_CODES } from "node:http";
import { declaresSuccess, type Endpoint } from "../../openapi/endpoints.js";
import { isNode, type Response } from "../../openapi/model.js";
import { isTarget } from "../../openapi/places.js";
import { partsOf, saidBy } from "../schema/parts.js";
import { resolved, type Field, type Shape } from "../schema/shape.js";
import type { Reading } from "../schema/structures.js";
import {
  BYTES,
  EVENTS,
  isBinary,
  isJson,
  JSON_TYPE,
  mediumOf,
  PROBLEM,
  withParameters,
  type Medium,
} from "./content.js";
import { formsOf, hasOwnFields, problemOf, type Problem } from "./problems.js";

/** An answer that only the document speaks of. */
export interface Documented {
  readonly source: Response;
  readonly fields: Readonly<Record<string, unknown>>;
}

interface Success {
  readonly response?: Field;
  readonly status?: number;
  readonly produces?: string;
  /** What to ask for, where that is a range or has parameters. */
  readonly accept?: string;
}

export interface Answers extends Success {
  /** It is a POST that a redirect may answer. */
  readonly redirects: boolean;
  readonly errors: readonly Problem[];
  readonly documented: ReadonlyMap<string, Documented>;
}

const STATUS = /^(?:[1-5](?:\d\d|XX)|default)$/i;
/** The descriptions of the answers that di-http adds to a document by itself. */
const AUTOMATIC =
  /^(?:Any other (?:error|answer)|The (?:request is not valid|credentials are missing or wrong|caller needs the role .*|body is too large|body's media type or encoding is not supported|handler returned nothing))$/;
/** In objects and lists: how large a part may be, to be copied under `docs`. */
const MAX_SIZE = 24;

/** Whether a part is small, which a cycle never is, and means the same in the OpenAPI 3.1 that di-http writes. */
function mayBeCopied(value: unknown): boolean {
  const parts = [value].filter(isNode);
  for (const part of parts) {
    const isBound = "discriminator" in part || "$ref" in part;
    const isOld = [part.nullable, part.exclusiveMinimum, part.exclusiveMaximum].some(
      (each) => typeof each === "boolean",
    );
    if (isBound || isOld || parts.push(...Object.values(part).filter(isNode)) > MAX_SIZE) return false;
  }
  return true;
}

/** Headers by name, or content by media type. Of one that cannot be copied, only the name is kept. */
function copyOf(entries: object | undefined): object | undefined {
  const copies = Object.entries(entries ?? {}).map(([name, each]) => [name, mayBeCopied(each) ? each : { schema: {} }]);
  return copies.length ? (Object.fromEntries(copies) as object) : undefined;
}

function shapeOf({ type, schema }: Medium, reading: Reading): Shape | undefined {
  if (isBinary(schema) || type === BYTES) return { kind: "blob" };
  const [decoded] = saidBy(partsOf([schema]), "contentSchema");
  const shape = reading.shapeOf([type === EVENTS ? (decoded ?? schema) : schema]);
  const { kind } = resolved(shape);
  if (kind === "unknown" || (type === EVENTS && kind === "string" && !decoded)) return undefined;
  if (isJson(type) || type === EVENTS || kind === "string") return shape;
  reading.gaps.add(`${type} is not decoded, so the answer is text or bytes.`, schema as object);
  return undefined;
}

function successOf(status: number, { content }: Response, mayBeEmpty: boolean, reading: Reading): Success {
  const medium = mediumOf(content, reading.gaps);
  // A handler that returns nothing answers 204, so an empty 200 is left to the handler.
  if (!medium) return status === 200 ? {} : { response: { shape: { kind: "undefined" }, isOptional: false }, status };
  const accept = medium.declared.includes("*")
    ? medium.declared.replace(/^application\/\*\+json.*/, JSON_TYPE)
    : withParameters(medium);
  const produces = medium.type === JSON_TYPE ? undefined : medium.type;
  const shape = shapeOf(medium, reading) ?? (produces && status === 200 ? undefined : { kind: "unknown" });
  return {
    response: shape && { shape, isOptional: mayBeEmpty },
    status: status === 200 ? undefined : status,
    produces,
    accept: accept === medium.type ? undefined : accept,
  };
}

/** The problem types of an error, and whether they and the general problem are all that it may hold. */
function errorOf(status: string, response: Response, reading: Reading): { problems: Problem[]; isCovered: boolean } {
  const { [PROBLEM]: problem, "*/*": any, ...others } = response.content ?? {};
  const forms = problem ? formsOf(problem.schema) : [];
  const title = response.description ?? STATUS_CODES[status] ?? "Error";
  const problems = /^[45]\d\d$/.test(status)
    ? forms.flatMap((form) => problemOf(form, Number(status), title, reading) ?? [])
    : [];
  const hasOwnBody = Object.keys(others).length || Object.keys(any?.schema ?? {}).length || forms.some(hasOwnFields);
  return { problems, isCovered: !hasOwnBody };
}

/** Whether a description says no more than di-http would. */
function isUsual(description: string, status: string, problems: readonly Problem[]): boolean {
  const usual = ["", STATUS_CODES[status] ?? "", problems.map(({ title }) => title).join(", ")];
  return usual.some((text) => text.toLowerCase() === description.toLowerCase());
}

/** The lowest success is the endpoint's `response`, and problem types are its `errors`. The rest is only documented. */
export function answersOf({ method, operation, written }: Endpoint, reading: Reading): Answers {
  const given = Object.entries(operation.responses ?? {});
  const responses = new Map(given.filter(([status, each]) => isNode(each) && STATUS.test(status)));
  if (!declaresSuccess(operation) && AUTOMATIC.test(responses.get("204")?.description ?? ""))
    for (const status of ["200", "204"]) responses.delete(status);
  const statuses = [...responses.keys()];
  const main =
    statuses.find((status) => status.startsWith("2")) ??
    (given.length === 1 && statuses[0] === "default" ? "default" : undefined);
  const redirect = statuses.find((status) => /^3(?:0[12378]|XX)$/i.test(status));
  if (redirect && reading.isForeign && !main)
    reading.gaps.add(
      "fetch follows a redirect, so a call gives the answer that it leads to.",
      written,
      "responses",
      redirect,
    );
  const mayBeEmpty = main === "200" && responses.has("204");
  const success = main ? successOf(Number(main) || 200, responses.get(main)!, mayBeEmpty, reading) : {};
  const errors: Problem[] = [];
  const documented = new Map<string, Documented>();

  for (const [status, source] of responses) {
    const isError = status !== main && !/^[123]/.test(status);
    const { problems, isCovered } = isError
      ? errorOf(status, source, reading)
      : { problems: [], isCovered: status === main || !Object.keys(source.content ?? {}).length };
    errors.push(...problems);
    const isEmptyToo = isCovered && status !== main && status.startsWith("2") && !(mayBeEmpty && status === "204");
    if (
      reading.isForeign &&
      isEmptyToo &&
      success.response &&
      !success.response.isOptional &&
      success.response.shape.kind !== "undefined"
    )
      reading.gaps.addAlike(
        status,
        "This success has no body, so `data` is undefined, though its type does not say so.",
        written,
        "responses",
        status,
      );
    const description = String(source.description ?? "");
    if (isCovered && AUTOMATIC.test(description)) continue;
    const fields = {
      description,
      headers: copyOf(source.headers),
      content: isCovered ? undefined : copyOf(source.content),
    };
    if (!isCovered) {
      const reason = isError
        ? "Only a problem type gives an error's body a type"
        : "An endpoint has one type of answer";
      const place: [object, ...string[]] = isTarget(source) ? [source] : [written, "responses", status];
      reading.gaps.addAlike(status + JSON.stringify(fields), `${reason}, so this one is only documented.`, ...place);
    }
    const isDeclared =
      !!(success.response ?? success.produces) && (status === main || (mayBeEmpty && status === "204"));
    const saysMore = !isUsual(description, status, problems) || fields.headers || fields.content;
    if (saysMore || !(isDeclared || problems.length))
      documented.set(status === main ? String(Number(main) || 200) : status, { source, fields });
  }
  const redirects = method === "POST" && statuses.some((status) => /^3(?:0[123]|XX)$/i.test(status));
  // A type is asked for even where nothing is known of its schema.
  const isUnasked =
    !success.response && !success.produces && !!main && !!Object.keys(responses.get(main)!.content ?? {}).length;
  return { ...success, accept: success.accept ?? (isUnasked ? JSON_TYPE : undefined), redirects, errors, documented };
}
