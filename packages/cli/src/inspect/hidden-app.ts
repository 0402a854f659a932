import { readFileSync } from "node:fs";
import { applicationOf } from "@di-http/http/internal";
import { createdApps } from "../compile/created-apps.js";
import type { Program } from "../compile/program.js";

/** An app that the program neither exports nor serves. */
export interface HiddenApp {
  /** It guards controllers, which would be open if they were served without it. */
  readonly hasAuth: boolean;
}

/** For a program with no app in sight: the app that it made as it loaded, or else the one that it has yet to make. */
export async function hiddenAppOf({ bundle }: Program): Promise<HiddenApp | undefined> {
  const made = createdApps().map((app) => applicationOf(app).options);
  if (made.length) return { hasAuth: made.some(({ auth, controllers, modules }) => auth && (controllers ?? modules)) };
  const code = readFileSync(bundle, "utf8");
  // Most projects do without the parser.
  if (!code.includes("createApp")) return undefined;
  const calls = (await import("../compile/app-calls.js")).createAppCalls(code);
  return calls.length ? { hasAuth: calls.some(({ hasAuth }) => hasAuth) } : undefined;
}
