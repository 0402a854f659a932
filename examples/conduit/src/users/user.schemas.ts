import * as v from "valibot";
import { Filled } from "../fields.js";

const Email = v.pipe(v.string(), v.regex(/^[^\s@]+@[^\s@]+$/, "is not an email address"));

export const Registration = v.object({ user: v.object({ username: Filled, email: Email, password: Filled }) });
export type Registration = v.InferOutput<typeof Registration>;

export const Login = v.object({ user: v.object({ email: Filled, password: Filled }) });
export type Login = v.InferOutput<typeof Login>;

export const UserChanges = v.object({
  user: v.object({
    username: v.optional(Filled),
    email: v.optional(Email),
    // Settings forms send an empty password to mean "keep it", and null for an empty field.
    password: v.nullish(v.string()),
    bio: v.nullish(v.string()),
    image: v.nullish(v.string()),
  }),
});
export type UserChanges = v.InferOutput<typeof UserChanges>;

/** Only these fields are sent, whatever else a handler's result holds. */
export const UserResponse = v.object({
  user: v.pipe(
    v.object({ email: v.string(), token: v.string(), username: v.string(), bio: v.string(), image: v.string() }),
    v.metadata({ id: "User" }),
  ),
});
export type UserResponse = v.InferOutput<typeof UserResponse>;
