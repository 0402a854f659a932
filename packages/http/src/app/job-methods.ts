import type { Class } from "@di-http/core";
import { inheritedNotes, ownNotes, resolveMaybeAsync, siteOf, warn } from "@di-http/core/internal";
import { notesOf } from "../define/annotate.js";
import { definitionOf } from "../define/collect.js";
import type { AroundHook } from "../route/run.js";
import { after } from "../maybe-promise.js";
import type { JobMethod, Module } from "./hooks.js";

const MARKS = Symbol.for("di-http.job-marks");

/** What one `jobDecorator` wrote, and on which method. */
interface Mark {
  readonly member: string;
  /** The module that runs the method. */
  readonly runner: Module;
  readonly details: unknown;
  /** The mark carries this code, so an app with no job bundles none. */
  readonly toMethod: typeof markedMethod;
}

/** A decorator, in either dialect, for a method that can be called with `Argument`. */
export interface JobDecorator<Argument> {
  /** As a standard decorator, or by hand: `Consume(Emails)(Mail.prototype, "send")`. */
  <Place extends ClassMethodDecoratorContext | string>(
    target: NoInfer<
      Place extends string ? Record<Place, (argument: Argument) => unknown> : (argument: Argument) => unknown
    >,
    place: Place,
  ): void;
  <Method extends (argument: Argument) => unknown>(
    prototype: object,
    name: string,
    descriptor: TypedPropertyDescriptor<Method>,
  ): void;
}

/** A plain call, unlike the compiler's, passes no descriptor. */
function holdsMethod(
  prototype: unknown,
  member: string | symbol | undefined,
  descriptor?: PropertyDescriptor,
): boolean {
  return descriptor ? !!descriptor.value : typeof Reflect.get(prototype as object, member!) === "function";
}

/**
 * Makes a decorator such as `@Consume`. An app that lists the class in `jobs` sets up `module`, which finds the method,
 * with `details`, in its `hooks.jobs`.
 *
 * @example
 * export const Subscribe = (channel: string) => jobDecorator<string>("@Subscribe", Channels, channel);
 */
export function jobDecorator<Argument>(name: string, module: Module, details?: unknown): JobDecorator<Argument> {
  return (target: unknown, context: unknown, descriptor?: PropertyDescriptor): void => {
    const { holder, member, isStatic } = siteOf(target, context);
    const standard = typeof context === "object" ? (context as ClassMethodDecoratorContext) : undefined;
    const isMethod = standard
      ? standard.kind === "method" && !standard.private
      : holdsMethod(target, member, descriptor);
    if (!isMethod || isStatic || typeof member !== "string")
      throw new TypeError(`${name} cannot go on ${String(member ?? "a class")}. Put it on a public instance method.`);
    ownNotes<Mark>(holder, MARKS).push({ member, runner: module, details, toMethod: markedMethod });
  };
}

/** The marks of a class and its bases. What a subclass writes on a method replaces what its base wrote there. */
export function jobMarksOf(target: object): Mark[] {
  return inheritedNotes<Mark>(target, MARKS).reduce(
    (inherited, own) => [...inherited.filter(({ member }) => !own.some((mark) => mark.member === member)), ...own],
    [],
  );
}

export interface MarkedMethod extends JobMethod {
  readonly runner: Module;
}

const FOR_REQUESTS = { use: "@Use", intercept: "@Intercept", authorize: "@Authorize", roles: "@Roles" } as const;

/** On a class that has routes too, the class's own decorators are meant for those. */
function warnOfRequestDecorators(target: Class<object>, member: string): void {
  const notes = notesOf(target).flat();
  const routed = notes.filter(({ layer }) => layer.endpoints).map((note) => note.member);
  if (routed.includes(member)) return;
  const ignored = notes.filter((note) => note.member === member || (note.member === undefined && !routed.length));
  for (const [field, decorator] of Object.entries(FOR_REQUESTS)) {
    if (ignored.some(({ layer }) => field in layer))
      warn(`${target.name}.${member} is a job, so its ${decorator} never runs. To surround a job, use @Around.`);
  }
}

function markedMethod(
  { member, runner, details }: Mark,
  target: Class<object>,
  module: string | undefined,
  outerHooks: readonly AroundHook[],
): MarkedMethod {
  warnOfRequestDecorators(target, member);
  const { around = [], timeout } = definitionOf(target, member);
  type Instance = Record<string, (...args: unknown[]) => unknown>;
  return {
    target,
    member,
    name: `${target.name}.${member}`,
    module,
    details,
    around: [...outerHooks, ...around],
    timeout,
    runner,
    call: (run, ...args) => after(resolveMaybeAsync(run.scope, target), (self) => (self as Instance)[member]!(...args)),
  };
}

/** The job methods of a class, inside the hooks of the modules that hold it. */
export function jobMethodsOf(
  target: Class<object>,
  module: string | undefined,
  outerHooks: readonly AroundHook[],
): MarkedMethod[] {
  const marks = typeof target === "function" ? jobMarksOf(target) : [];
  if (!marks.length)
    throw new TypeError(`${target?.name ?? typeof target} is not a class with a @Consume or @Cron method.`);
  return marks.map((mark) => mark.toMethod(mark, target, module, outerHooks));
}
