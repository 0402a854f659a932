import { checkOptions, warnOfExtra } from "@di-http/core/internal";
import { requireSchema, type InputOf, type Schema } from "@di-http/schema/internal";
import { compileOutput } from "../pipeline/output.js";
import type { OutputDecorator } from "./agreement.js";
import { annotate, type Annotation } from "./annotate.js";

/**
 * Sends the schema's output, so that undeclared fields never leave. A mismatch is a logged 500.
 * Repeat it for other statuses; a plain result takes the lowest 2xx.
 */
export function ResponseBody<S extends Schema, const Status extends number = 200>(
  schema: S,
  options: { status?: Status } = {},
  ...extra: []
): OutputDecorator<InputOf<S>, Status> {
  warnOfExtra("@ResponseBody", extra);
  checkOptions("@ResponseBody", options, "status");
  const response = { status: options.status ?? 200, schema: requireSchema(schema, "@ResponseBody") };
  return annotate({ responses: [response], stages: { output: compileOutput } });
}

/** The media type of successful results. Text, bytes and streams go as they are; other values need an entry in the app's `serializers`. */
export function Produces(type: string, ...extra: []): Annotation {
  warnOfExtra("@Produces", extra);
  return annotate({ produces: type, stages: { output: compileOutput } });
}
