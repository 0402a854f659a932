import { warnOfExtra } from "@di-http/core/internal";
import type { Register } from "../request/http-request.js";
import type { Annotation } from "./annotate.js";
import { parameter, type ParameterAnnotation } from "./parameters.js";

/** Who is calling, as an authenticator describes them. `Register` declares a type of your own. */
export interface Principal {
  readonly id?: string;
  /** What `@Roles` is checked against. */
  readonly roles?: readonly string[];
  readonly [claim: string]: unknown;
}

// So that a field which a user merges into `Principal` shows on `request.principal` too.
declare module "../request/http-request.js" {
  interface Caller extends Principal {}
}

/** Whether a method's request type promises a principal. */
type CountsOnCaller<Method> = Method extends (request: infer Request, ...others: never[]) => unknown
  ? Request extends { principal: {} }
    ? true
    : never
  : never;

type PublicCheck<Method> = [CountsOnCaller<Method>] extends [never]
  ? unknown
  : { "A @Public() route may have no principal, so type its request as PublicRequest": never };

/** A method is the target in one dialect, and in the descriptor in the other. A class's methods are not checked. */
type CheckedPublic = <Target, Method = unknown>(
  target: Target & NoInfer<PublicCheck<Target>>,
  context?: unknown,
  descriptor?: TypedPropertyDescriptor<Method> & NoInfer<PublicCheck<Method>>,
) => void;

/** What `@Public()` gives. In an app that has declared its principal, it fits no method that counts on having one. */
export type PublicDecorator = Register extends { principal: unknown } ? CheckedPublic : Annotation;

/** Passes the principal as this argument. */
export function Principal(...none: []): ParameterAnnotation {
  warnOfExtra("@Principal", none, " Write @Principal().");
  return parameter("principal");
}
