// All that a module's `setup` can do to an app. di-http's own features have no other way in.
import type { Class, Key, Token } from "@di-http/core";
import type { HostEnv } from "../pipeline/env.js";
import type { ModuleRun } from "../pipeline/task.js";
import type { App } from "../route/app.js";
import type { RouteDefinition } from "../route/definition.js";
import type { AroundHook, Message, Run } from "../route/run.js";
import type { StartupProblem } from "./problems.js";

/**
 * What `defineModule` makes. It is also a key: an app sets up each module that its providers, middleware or hooks have
 * in their `deps`. Its value is a function that gives what `setup` returned, in the given app or else in the one that
 * last started on the container.
 */
export interface Module<State = unknown> extends Token<(app?: App) => State | undefined> {
  readonly name: string;
}

/** A method of a class in `jobs`, with one of its `jobDecorator`s. */
export interface JobMethod {
  readonly target: Class<object>;
  readonly member: string;
  /** `Class.method`, for messages alone: a minifier changes it. */
  readonly name: string;
  /** The name of the innermost module that lists the class. */
  readonly module: string | undefined;
  /** What the decorator was made with. */
  readonly details: unknown;
  /** Outermost first: its modules', its class's and its own. */
  readonly around: readonly AroundHook[];
  /** In milliseconds, from `@Timeout`. */
  readonly timeout: number | undefined;
  /** Calls the method on the instance that a run's scope gives. */
  call(run: Run, ...args: unknown[]): unknown;
}

/** What an `onCheck` hook is shown, and how it answers. */
export interface StartupCheck {
  /** Every key that the app's routes, jobs and modules reach. */
  readonly keys: ReadonlySet<Key>;
  readonly routes: readonly RouteDefinition[];
  /** Those of every decorator, not only this module's. */
  readonly jobs: readonly JobMethod[];
  /** Some keys, and all that they depend on. */
  readonly reach: (keys: readonly Key[]) => ReadonlySet<Key>;
  /** Has the app check a key's wiring, and build it at start if it is a singleton. `by` is shown with its faults. */
  readonly need: (key: Key, by?: string) => void;
  /** Keeps the app from starting. `where` is what the fault is about, such as a method's name. */
  readonly fail: (where: string, reason: string, kind?: StartupProblem["kind"]) => void;
  /** Reports a likely mistake, once. */
  readonly warn: (message: string) => void;
}

/** Ends lasting work, giving what is under way `deadline` milliseconds to finish. */
export type Stop = (deadline: number) => unknown;

/** Options of `createRun`. */
export interface ModuleRunOptions {
  /** `"job"` for a run with a `job`, and otherwise `"task"`. */
  kind?: "job" | "tick" | "task" | undefined;
  /** The run gets this method's name, hooks and timeout. */
  job?: JobMethod | undefined;
  /** The job's by default, or else the module's. */
  name?: string | undefined;
  message?: Message | undefined;
}

/** Takes an event by giving anything but `undefined`, as an async function always does. */
type EventHandler = (event: never, ...rest: never[]) => unknown;

/** The argument of a module's `setup`. */
export interface ModuleHooks {
  readonly app: App;
  /** The methods in the app's `jobs` that this module's `jobDecorator`s have marked. */
  readonly jobs: readonly JobMethod[];
  /** What serves the app at this moment: `listen` or `runApp`, `toWorker`, `toLambda`, or nothing yet. */
  readonly host: "process" | "worker" | "lambda" | undefined;
  /** `HOST_ENV`, if an event has brought it or it has been registered. */
  readonly bindings: HostEnv | undefined;

  /** Looks for wiring faults, at start and under `di-http check`. It may be called often, and must build nothing. */
  readonly onCheck: (hook: (check: StartupCheck) => void) => void;
  /**
   * Runs before singletons are built: as the app starts, and again when lazy controllers load. It is given the keys
   * that the app reaches. The problems of a `StartupError` that it throws are reported with all the others.
   */
  readonly onStart: (hook: (keys: ReadonlySet<Key>) => unknown) => void;
  /** Begins lasting work, under `listen` or `runApp`, and gives the way to stop it. The last to begin is the first to stop. */
  readonly onListen: (hook: () => Stop | void | Promise<Stop | void>) => void;
  /** Runs when the app is disposed, before its singletons are. The last added runs first. */
  readonly onClose: (hook: () => unknown) => void;
  /** Sees each run begin. To have the run go on inside an async context, call `next` there; otherwise it need not be called. */
  readonly onRun: (hook: (run: Run, next: () => void) => void) => void;
  /** Surrounds each message that any module passes through `send`. It calls `next`: at once, or later, as a transaction does after its commit. */
  readonly onSend: (hook: (message: Message, next: () => Promise<void>) => Promise<void>) => void;
  /** Adds to what `toWorker` gives: `queue`, `scheduled`, `email` and so on, or Bun's `websocket`. */
  readonly onWorker: (handlers: Readonly<Record<string, EventHandler | object>>) => void;
  /** Is offered each event of `toLambda`, with its context, ahead of the routes. */
  readonly onLambda: (handler: (event: unknown, context: unknown) => unknown) => void;

  /** Makes a run for work that this module has received. The app must have started. */
  readonly createRun: (options?: ModuleRunOptions) => ModuleRun;
  /** Has `deliver` send a message, inside the app's `onSend` hooks. */
  readonly send: (message: Message, deliver: () => Promise<void>) => Promise<void>;
}
