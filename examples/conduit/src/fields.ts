import * as v from "valibot";

export const Filled = v.pipe(v.string(), v.regex(/\S/, "can't be blank"));
export const Integer = v.pipe(v.number(), v.integer());
export const Timestamp = v.pipe(v.string(), v.isoTimestamp());
