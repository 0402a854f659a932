import type { Difference } from "../hosts/differences.js";
import { auth } from "./auth.js";
import { bodies, patches } from "./bodies.js";
import { caching } from "./caching.js";
import type { Expected, Row, Sent } from "./case.js";
import { encodings } from "./encodings.js";
import { contract } from "./contract.js";
import { errors } from "./errors.js";
import { forms } from "./forms.js";
import { guards } from "./guards.js";
import { input, schemas } from "./input.js";
import { limits } from "./limits.js";
import { middleware } from "./middleware.js";
import { modules, runs } from "./modules.js";
import { mounted } from "./mounted.js";
import { output } from "./output.js";
import { protection } from "./protection.js";
import { routing } from "./routing.js";
import { scope } from "./scope.js";
import { stripping } from "./stripping.js";
import { structure } from "./structure.js";
import { uploads } from "./uploads.js";

export interface Case {
  topic: string;
  name: string;
  request: Sent;
  expected: Expected;
  differences: Difference[];
}

const casesOf = (topics: Record<string, Row[]>): Case[] =>
  Object.entries(topics).flatMap(([topic, rows]) =>
    rows.map(([name, request, expected, ...differences]) => ({ topic, name, request, expected, differences })),
  );

/** Those that `createPlainApp` can answer. */
export const plainCases = casesOf({
  routing,
  input,
  schemas,
  bodies,
  forms,
  uploads,
  encodings,
  limits,
  output,
  stripping,
  caching,
  scope,
});

export const cases = [
  ...plainCases,
  ...casesOf({ middleware, protection, errors, contract, auth, guards, structure, patches, mounted, modules, runs }),
];
