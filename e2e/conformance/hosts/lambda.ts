import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Writable } from "node:stream";
import type { App } from "@di-http/http";
import { toLambda, toStreamingLambda } from "@di-http/lambda";
import { vi } from "vitest";
import { built } from "../../support/bundle.js";
import type { Sent } from "../cases/case.js";
import { answerOf, linesOf, type Running } from "./host.js";
import { albEvent, functionUrlEvent, httpApiEvent, restEvent } from "./lambda-events.js";

interface Result {
  statusCode: number;
  headers?: Record<string, string>;
  multiValueHeaders?: Record<string, string[]>;
  cookies?: string[];
  body?: string;
  isBase64Encoded?: boolean;
}

interface Source {
  eventOf: (request: Sent) => object;
  /** Each source reads some fields of a result and ignores the others. */
  headersOf: (result: Result) => [string, string][];
}

const version2Headers: Source["headersOf"] = ({ headers, cookies }) => [
  ...linesOf(headers),
  ...linesOf({ "set-cookie": cookies }),
];

const SOURCES = {
  rest: { eventOf: restEvent, headersOf: (result) => linesOf({ ...result.headers, ...result.multiValueHeaders }) },
  httpApi: { eventOf: httpApiEvent, headersOf: version2Headers },
  functionUrl: { eventOf: functionUrlEvent, headersOf: version2Headers },
  alb: { eventOf: (request) => albEvent(request, false), headersOf: (result) => linesOf(result.headers) },
  albMulti: { eventOf: (request) => albEvent(request, true), headersOf: (result) => linesOf(result.multiValueHeaders) },
} satisfies Record<string, Source>;

/** Events and results cross the Lambda runtime as JSON. */
const carried = <T>(value: unknown): T => JSON.parse(JSON.stringify(value)) as T;

export function onLambda(app: App, source: keyof typeof SOURCES, handler = toLambda(app)): Running {
  const { eventOf, headersOf } = SOURCES[source];
  return {
    async send(request) {
      const result = carried<Result>(await handler(carried(eventOf(request))));
      const body = Buffer.from(result.body ?? "", result.isBase64Encoded ? "base64" : "utf8");
      return answerOf(result.statusCode, headersOf(result), body);
    },
    close: () => app.dispose(),
  };
}

/** The conformance app as `di-http build --minify` bundles it. */
export async function onBuiltLambda(source: keyof typeof SOURCES): Promise<Running> {
  const folder = await mkdtemp(join(tmpdir(), "di-http-lambda-"));
  const file = join(folder, "lambda.mjs");
  await writeFile(file, await built(new URL("../app/lambda.ts", import.meta.url), "lambda"));
  // Vitest would compile a bundle that it imported.
  const { app, handler } = createRequire(import.meta.url)(file) as typeof import("../app/lambda.js");
  await rm(folder, { recursive: true });
  return onLambda(app, source, handler);
}

/** A Function URL in `RESPONSE_STREAM` mode, on a stand-in for the runtime's `awslambda` global. */
export function onStreamingLambda(app: App): Running {
  vi.stubGlobal("awslambda", {
    streamifyResponse: (handler: unknown) => handler,
    HttpResponseStream: { from: (stream: Writable, head: Result) => Object.assign(stream, { head }) },
  });
  const handler = toStreamingLambda(app);
  vi.unstubAllGlobals();
  return {
    async send(request) {
      const chunks: Buffer[] = [];
      let head: Result | undefined;
      const stream = new Writable({
        write(this: Writable & { head?: Result }, chunk: Buffer, _encoding, done) {
          // The status and headers leave with the first write, or not at all.
          head ??= carried(this.head);
          chunks.push(chunk);
          if (request.leave && chunk.length) this.destroy();
          done();
        },
      });
      if (request.leave === "before the answer") setTimeout(() => stream.destroy(), 20);
      // The runtime takes a rejection for a response that broke off.
      await handler(carried(functionUrlEvent(request)), stream).catch(() => stream.destroy());
      const answer = answerOf(head?.statusCode ?? 0, head ? version2Headers(head) : [], Buffer.concat(chunks));
      return { ...answer, cut: !stream.writableFinished };
    },
    close: () => app.dispose(),
  };
}
