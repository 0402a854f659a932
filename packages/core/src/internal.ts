// For the other di-http packages. Not covered by semantic versioning.
export { inheritedNotes, ownNotes, siteOf, type Site } from "./decorate/notes.js";
export type { DepsList, DepsOption } from "./define/deps.js";
export { nameOf } from "./define/key.js";
export { checkOptions, isClass } from "./define/options.js";
export { wrapTelemetry, type TelemetryWrapper } from "./observe/telemetry.js";
export { disposeSoon, lifetimeOf, overrideValue, resolveSoon } from "./resolve/soon.js";
