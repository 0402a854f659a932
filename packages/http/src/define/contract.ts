import { checkOptions, siteOf } from "@di-http/core/internal";
import { alternativesOf, requireSchema, shapeOf, type Kind, type Schema, type Side } from "@di-http/schema/internal";
import { joinPaths } from "../match/pattern.js";
import { compileEvents } from "../pipeline/events.js";
import { compileOutput } from "../pipeline/output.js";
import type { PipelineStages, Step } from "../pipeline/step.js";
import { dispositionOf } from "../response/download.js";
import { isEntity, ResponseEntity } from "../response/entity.js";
import { hasOwnStatus, isBlob, toEntity } from "../response/result.js";
import type { RouteDocs } from "../route/docs.js";
import { after } from "../maybe-promise.js";
import { notesOn, type Note } from "./annotate.js";
import type { ServedContract } from "./contract-types.js";
import type { Layer } from "./layer.js";
import { WIRE_FIELDS, wireLayer, type Schemas, type Wire } from "./wire.js";

type Endpoint = Wire & Schemas;

/** What the client takes on trust, so that a decorator must not say otherwise. */
const FIXED = ["params", "query", "headers", "cookies", "produces"] as const;

const DISPOSITION = "Content-Disposition";

function checkEndpoint(endpoint: Endpoint, owner: string): void {
  // `encoding` is for the client of an `openApiContract`.
  checkOptions(owner, endpoint, `${WIRE_FIELDS}, encoding`);
  if (typeof endpoint.method !== "string" || typeof (endpoint.path ?? "") !== "string")
    throw new TypeError(`${owner} needs a method, and a path that is text.`);
  if (endpoint.type && !endpoint.body) throw new TypeError(`${owner} has a type, but no body.`);
  for (const [field, value] of Object.entries(endpoint))
    if (value === undefined && /^(params|query|headers|cookies|body|response)$/.test(field))
      requireSchema(value as never, `${owner}, for its ${field},`);
}

function mayBe(schema: Schema | undefined, side: Side, ...kinds: Kind[]): boolean {
  return !!schema && alternativesOf([shapeOf(schema, side)]).some(({ kind }) => kinds.includes(kind));
}

/** A File's name travels in a header, from which the client gives it back. */
function withFileName(result: unknown): unknown {
  const body = isEntity(result) ? result.getBody() : result;
  const name = isBlob(body) && (body as Partial<File>).name;
  if (!name) return result;
  const entity = toEntity(result);
  return entity.setHeader(DISPOSITION, entity.getHeader(DISPOSITION) ?? dispositionOf("inline", name));
}

/** The output stage is where the route first meets its class, so it also finds a method that is missing. */
function outputOf({ status, response }: Endpoint): PipelineStages["output"] {
  return (route, settings, handler) => {
    const { controller, methodName } = route;
    if (typeof Reflect.get(controller!.prototype as object, methodName!) !== "function")
      throw new Error(
        `The contract's endpoint "${String(methodName)}" needs a method of that name on the class. A field will not do.`,
      );
    const withStatus = (result: unknown): unknown =>
      hasOwnStatus(result) ? result : toEntity(new ResponseEntity(result, undefined, status));
    const answer: Step = status && !response ? (exchange) => after(handler(exchange), withStatus) : handler;
    const output = compileOutput(route, settings, compileEvents(response, settings, answer));
    return mayBe(response, "output", "binary") ? (exchange) => after(output(exchange), withFileName) : output;
  };
}

function layerOf(endpoint: Endpoint, prefix: string, decorated: readonly Layer[], owner: string): Layer {
  checkEndpoint(endpoint, owner);
  const { docs, stages, ...fields } = wireLayer(endpoint, owner);
  const clash = FIXED.find((field) => fields[field] && decorated.some((layer) => layer[field]));
  if (clash)
    throw new TypeError(`${owner} has its ${clash} in the contract, so its method must not declare them again.`);

  // Where the endpoint's body may be a stream, `@RequestStream` is how the method gets one.
  const isStreamed = decorated.some(({ bodies }) => bodies?.some(({ openStream }) => openStream));
  if (isStreamed && endpoint.type && mayBe(endpoint.body, "input", "other", "any", "opaque")) fields.bodies = undefined;

  const { method, path = "/", status, response } = endpoint;
  const documented = Object.assign({}, ...decorated.map((layer) => layer.docs)) as RouteDocs;
  const unchecked = status && !response ? [{ statusCode: status }] : [];
  return {
    ...Object.fromEntries(Object.entries(fields).filter(([, value]) => value)),
    endpoints: [{ method: method.toUpperCase(), path: joinPaths(prefix, path) }],
    docs: {
      endpoint: { ...docs!.endpoint, ...documented.endpoint },
      route: { ...documented.route, responses: [...unchecked, ...(documented.route?.responses ?? [])] },
    },
    stages: { ...(stages!.input && { input: stages!.input }), output: outputOf(endpoint) },
  };
}

/** Notes on each method what its endpoint says, as decorators would have. They come first, so they have the last word. */
export function annotateContract({ prefix, endpoints }: ServedContract, target: unknown, context: unknown): void {
  const notes = notesOn(siteOf(target, context).holder);
  const added = Object.entries(endpoints as Record<string, Endpoint>).map(([member, endpoint]): Note => {
    const decorated = notes.filter((note) => note.member === member).map(({ layer }) => layer);
    return { member, isStatic: false, layer: layerOf(endpoint, prefix, decorated, `The endpoint "${member}"`) };
  });
  notes.unshift(...added);
}
