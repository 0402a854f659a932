// For the other di-http packages. Not covered by semantic versioning.
export { validateBounded } from "./readers/bounded/validate.js";
export { compileAccept, compileResponseCheck, compileStringify } from "./compiled/checks.js";
export type { PartKind } from "./conversion/form.js";
export type { ConversionIssue } from "./conversion/issues.js";
export { JSON_SUFFIX } from "./conversion/keys.js";
export { mergeFields } from "./conversion/members.js";
export { declaredKeysOf } from "./conversion/place.js";
export { compileRoundingCheck } from "./conversion/rounding.js";
export { compileConversion, compileFormConversion, compileJsonConversion, compilePartKinds } from "./convert.js";
export type { Conversion } from "./convert.js";
export { detailsOf, ENDLESS, outlineOf, shapeOf } from "./read.js";
export type { Constraint } from "./reader.js";
export { fieldsSchema } from "./readers/fields.js";
export { findUnsendable, requireSendableResult } from "./response/sendable.js";
export { alternativesOf, partsOf } from "./shape.js";
export type { Kind, ObjectStructure, Shape, Side, WrapperStructure } from "./shape.js";
export { describeIssue, keysOf, pathOf, requireSchema } from "./standard.js";
export type { InputOf, OutputOf, Schema, SchemaIssue, SchemaResult, Validation } from "./standard.js";
