import type { Class, Container } from "@di-http/core";
import { LOGGER, type StartupProblem } from "@di-http/http";
import { labelOf, problemsOffExpress, type CompiledRoutes } from "@di-http/http/internal";
import type { Program } from "../compile/program.js";
import type { Diagram } from "../report/diagram.js";
import { providersOf } from "./containers.js";
import { diagramOf, type Drawing } from "./graph.js";
import { hostProblems, inventoryOf, type HostQuestion } from "./jobs.js";
import { listersOf } from "./modules.js";
import type { Part, Subject } from "./subject.js";

type Warn = (message: string) => void;

/** `Sapling.resolve` needs no decorator on a class that takes no arguments. Gives the classes that rely on that. */
function registerPlainClasses({ app: { container } }: Part, { roots }: CompiledRoutes): Class<object>[] {
  const missing = container.validate([...roots.keys()]).filter(({ kind }) => kind === "missing");
  const keys = new Set(missing.map(({ key }) => key));
  const plain = [...keys].filter((key): key is Class<object> => typeof key === "function" && !key.length);
  for (const key of plain) container.register(key);
  return plain;
}

function plansOf({ parts, isRegistry }: Subject, { libraries }: Program, warn: Warn): [Part, CompiledRoutes][] {
  // A program written for Sapling takes its decorators from this package.
  const mayBeSapling = isRegistry && Object.values(libraries).includes("@di-http/express");
  return parts.map((part) => {
    const plan = part.app.table.compile(part.routes);
    const plain = part.isSapling || mayBeSapling ? registerPlainClasses(part, plan) : [];
    for (const { name } of part.isSapling ? [] : plain)
      warn(`${name} has no @Injectable(). Sapling.resolve accepts that, but createApp does not.`);
    return [part, plan];
  });
}

function problemsOn({ target, bindings }: HostQuestion, part: Part, plan: CompiledRoutes): StartupProblem[] {
  const { app } = part;
  const served = app.host;
  const host = target ?? served;
  // The app would look for its bindings in this process. `hostProblems` reads the host's settings instead.
  app.host = "process";
  const own = app.lifecycle.problems(app.lifecycle.check(plan));
  app.host = served;
  return [
    ...part.problems,
    ...own,
    ...(host === "worker" || host === "lambda"
      ? [...problemsOffExpress(app, part.routes), ...hostProblems(part, host, bindings)]
      : []),
  ];
}

/** Every fault that would stop the subject from starting, on its host. */
export function problemsOf(subject: Subject, program: Program, warn: Warn, question: HostQuestion): StartupProblem[] {
  const guarded = subject.isRegistry && subject.parts.flatMap(({ routes }) => routes).find(({ roles }) => roles);
  if (guarded) warn(`${labelOf(guarded)} has @Roles, so the app that serves it needs auth. Load that app to check it.`);
  const found = plansOf(subject, program, warn).flatMap(([part, plan]) => problemsOn(question, part, plan));
  found.push(...subject.containers.flatMap((container) => container.validate(providersOf(container))));
  // Apps on one container meet the same fault in it, each by a route of its own.
  const distinct = new Map<string, StartupProblem>();
  for (const { kind, path, message } of found) {
    const key = kind === "route" || kind === "job" || kind === "config" ? message : JSON.stringify([kind, path]);
    if (!distinct.has(key)) distinct.set(key, { kind, path, message });
  }
  return [...distinct.values()];
}

const emptyDrawing = (): Drawing => ({ roots: [], consumers: [], listers: [] });

/** What the routes and jobs reach, or else every provider. The logger, which every app has, is left out unless something depends on it. */
export function graphOf(subject: Subject, program: Program, warn: Warn): Diagram {
  const drawings = new Map<Container, Drawing>(
    subject.containers.map((container) => [container, { ...emptyDrawing(), roots: providersOf(container) }]),
  );
  for (const [part, plan] of plansOf(subject, program, warn)) {
    const { container, lifecycle } = part.app;
    const drawing = drawings.get(container) ?? drawings.set(container, emptyDrawing()).get(container)!;
    // A route with a fault of its own may not have got as far as naming its controller.
    const controllers = part.routes.flatMap(({ controller, handler }) => (controller && !handler ? [controller] : []));
    const needed = [...lifecycle.check(plan).roots.keys()];
    drawing.roots.push(...[...needed, ...controllers].filter((key) => key !== LOGGER));
    drawing.listers.push(...listersOf(part.app, part.routes));
    drawing.consumers.push(...inventoryOf(part).consumers);
  }
  return diagramOf(drawings);
}
