export type Values<T> = Readonly<Record<string, T | undefined>> | null;

/** An event from API Gateway, a Function URL or a load balancer. The types in `@types/aws-lambda` all fit it. */
export interface LambdaEvent {
  readonly version?: string;
  readonly httpMethod?: string;
  readonly path?: string;
  readonly rawPath?: string;
  readonly rawQueryString?: string;
  readonly queryStringParameters?: Values<string>;
  readonly multiValueQueryStringParameters?: Values<readonly string[]>;
  readonly headers?: Values<string>;
  readonly multiValueHeaders?: Values<readonly string[]>;
  readonly cookies?: readonly string[];
  readonly stageVariables?: Values<string>;
  readonly body?: string | null;
  readonly isBase64Encoded?: boolean;
  readonly requestContext: {
    readonly requestId?: string;
    readonly domainName?: string;
    readonly stage?: string;
    readonly path?: string;
    readonly authorizer?: unknown;
    readonly http?: { readonly method: string; readonly sourceIp?: string };
    readonly identity?: { readonly sourceIp?: string };
    readonly elb?: { readonly targetGroupArn: string };
  };
}

/** What Lambda tells a handler about its invocation. */
export interface LambdaContext {
  readonly awsRequestId: string;
  readonly functionName: string;
  readonly functionVersion: string;
  readonly invokedFunctionArn: string;
  readonly memoryLimitInMB: string;
  readonly logGroupName: string;
  readonly logStreamName: string;
  getRemainingTimeInMillis(): number;
}

/** Who sent an event. `rest` also stands for an HTTP API that is set to payload format 1.0. */
export type Source = "rest" | "http-api" | "function-url" | "alb";

/** Tells the sources apart, and refuses an event that is not an HTTP request. */
export function sourceOf(event: Partial<LambdaEvent> | undefined): Source {
  const context = event?.requestContext;
  if (event?.version === "2.0" && typeof event.rawPath === "string" && typeof context?.http?.method === "string") {
    return context.domainName?.includes(".lambda-url.") ? "function-url" : "http-api";
  }
  if (typeof event?.httpMethod === "string" && typeof event.path === "string") return context?.elb ? "alb" : "rest";
  throw new TypeError(
    `This is not an HTTP event: ${describe(event)}. ` +
      "The handler takes events from API Gateway (REST or HTTP API), a Function URL or an Application Load Balancer.",
  );
}

interface OtherEvent {
  source?: unknown;
  Records?: { eventSource?: unknown; EventSource?: unknown }[];
}

/** Names the sender or the keys, never the values, which may be private. */
function describe(event: unknown): string {
  if (typeof event !== "object" || !event) return `it is ${event === null ? "null" : typeof event}`;
  const { source, Records } = event as OtherEvent;
  const sender = Records?.[0]?.eventSource ?? Records?.[0]?.EventSource ?? source;
  if (typeof sender === "string") return `it comes from ${sender}`;
  return `it has no method and path (its keys: ${Object.keys(event).slice(0, 10).join(", ") || "none"})`;
}
