import { Failure, warn } from "../failure.js";
import type { EntryFacts } from "../inspect/entry.js";

const REMEDY = "Write: export const app = createApp(...).";

/** For when the controllers are about to be served bare. Fails if that would leave guarded routes open. */
export function mindHiddenApp({ hiddenApp }: EntryFacts): void {
  if (!hiddenApp) return;
  const { cause, hasAuth, hasModules } = hiddenApp;
  const lost = hasAuth ? "the app's auth" : hasModules && "their modules' prefixes and rules";
  if (lost) throw new Failure(`${cause}, so its controllers would be served without ${lost}. ${REMEDY}`);
  warn(`${cause}, so its controllers are served without the app's middleware and options. ${REMEDY}`);
}
