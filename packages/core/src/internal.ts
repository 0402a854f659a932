// For the other di-http packages. Not covered by semantic versioning.
export { declareInjections } from "./decorate/hooks.js";
export { inheritedNotes, ownNotes, placementOf as siteOf } from "./decorate/notes.js";
export { checkOptions, isClass, refuseExtra, warnOfExtra, warnOfTypos } from "./options.js";
export { wrapTelemetry } from "./decorate/telemetry.js";
export {
  adoptRegistrations,
  disposeMaybeAsync,
  failedChain,
  forkForApp,
  inheritProvider,
  lifetimeOf,
  overrideValue,
  provide,
  providerConflicts,
  reachedKeys,
  resolveMaybeAsync,
  scopeEntry,
  setInspector,
  sourceOf,
  type EnterScope,
} from "./hosting.js";
export { registered } from "./inject/wrappers.js";
export type { DepsList, Fits } from "./keys/deps.js";
export { nameOf, type AbstractClass } from "./keys/key.js";
export { sameAcrossCopies, sharedToken } from "./shared.js";
export { giveLastWord, isolate } from "./stand-ins.js";
export { warn, warnings } from "./warnings.js";
