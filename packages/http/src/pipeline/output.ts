import { warn } from "@di-http/core/internal";
import {
  compileResponseCheck,
  compileStringify,
  describeIssue,
  findUnsendable,
  requireSendableResult,
  type SchemaResult,
} from "@di-http/schema/internal";
import { isJson, mediaTypeOf } from "../protocol/media-type.js";
import { isEntity, ResponseEntity } from "../response/entity.js";
import { hasOwnStatus, isBlob, isRaw, toEntity } from "../response/result.js";
import type { ResponseDefinition, RouteDefinition } from "../route/definition.js";
import { after, type MaybePromise } from "../maybe-promise.js";
import type { Exchange } from "./exchange.js";
import type { Settings } from "./settings.js";
import type { Step } from "./step.js";

type Check = (body: unknown, exchange: Exchange) => MaybePromise<unknown>;

const isSuccess = (status: number): boolean => status >= 200 && status < 300;

/** Gives a result as its schema has it, or throws. `owner` names the route in a warning. */
export function compileResultCheck(
  { schema, status }: ResponseDefinition,
  produces: string | undefined,
  settings: Settings,
  owner = "A route",
): Check {
  // The app's serializer has forms of its own, and a writer of another media type is given Sets and Maps as they are.
  const bigints = !settings.serializer;
  const collections = bigints && (!produces || !isSuccess(status) || isJson(mediaTypeOf(produces)));
  const unsendable = collections && findUnsendable(schema);
  if (unsendable) warn(`${owner} fails whenever its result holds this: ${unsendable}`);
  const check = compileResponseCheck(schema, { bigints, collections });
  const json = { stringify: compileStringify(schema) };
  const valueOrThrow = (result: SchemaResult): unknown => {
    if (!result.issues) {
      if (unsendable) requireSendableResult(result.value, schema);
      return result.value;
    }
    const issues = Array.from(result.issues.slice(0, settings.limits.issues), (issue) =>
      describeIssue(issue, "the body"),
    );
    throw new Error(`The response does not fit its schema: ${issues.join("; ")}`);
  };
  return (body, exchange) => {
    exchange.json = json;
    return after(check(body), valueOrThrow);
  };
}

/** A charset is added to text types, since text is always sent as UTF-8. */
function contentTypeOf(produces: string): string {
  return /^text\/[^;]+$/i.test(produces) ? `${produces}; charset=utf-8` : produces;
}

/** Wraps a handler so that its result is checked against `@ResponseBody` and labelled by `@Produces`. */
export function compileOutput(route: RouteDefinition, settings: Settings, handler: Step): Step {
  const { responses = [], produces } = route;
  const owner = `${route.method} ${String(route.path)}`;
  const checks = new Map(
    responses.map((response) => [response.status, compileResultCheck(response, produces, settings, owner)]),
  );
  if (checks.size < responses.length) throw new Error("It declares two responses with one status.");
  const statuses = [...checks.keys()].sort((a, b) => a - b);
  const plainStatus = statuses.find(isSuccess) ?? 200;
  // A success with an undeclared status is still stripped: choosing 201 over 200 must not leak a field.
  const checkPlain = checks.get(plainStatus);
  const contentType = produces && contentTypeOf(produces);

  function label(entity: ResponseEntity): ResponseEntity {
    const body = entity.getBody();
    const isLabelled = entity.getHeader("content-type") ?? (isBlob(body) && body.type);
    const wanted = contentType && body !== undefined && (isSuccess(entity.getStatusCode()) || typeof body === "string");
    return wanted && !isLabelled ? entity.setHeader("Content-Type", contentType) : entity;
  }

  function withStatus(body: unknown): unknown {
    if (plainStatus === 200 && !contentType) return body;
    return label(
      body === undefined && plainStatus !== 200
        ? new ResponseEntity(body, {}, plainStatus)
        : toEntity(body, plainStatus),
    );
  }

  function checkResult(result: unknown, exchange: Exchange): unknown {
    if (exchange.answered) return result;
    if (!hasOwnStatus(result))
      return checkPlain && !isRaw(result) ? after(checkPlain(result, exchange), withStatus) : withStatus(result);
    if (!isEntity(result)) return result;

    const entity = toEntity(result);
    const [status, body] = [entity.getStatusCode(), entity.getBody()];
    const check = checks.get(status) ?? (isSuccess(status) && body !== undefined ? checkPlain : undefined);
    return check && !isRaw(body)
      ? after(check(body, exchange), (checked) => label(entity.body(checked)))
      : label(entity);
  }

  return (exchange) => after(handler(exchange), checkResult, exchange);
}
