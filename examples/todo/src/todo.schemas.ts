import * as v from "valibot";

export const MAX_TITLE = 500;

const Title = v.pipe(v.string(), v.trim(), v.minLength(1), v.maxLength(MAX_TITLE), v.examples(["Water the plants"]));
const Count = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(Number.MAX_SAFE_INTEGER));

export const Todo = v.pipe(
  v.object({
    id: v.pipe(Count, v.examples([1])),
    title: v.pipe(v.string(), v.examples(["Water the plants"])),
    done: v.boolean(),
    key: v.optional(v.pipe(v.string(), v.description("The Idempotency-Key that it was added with, if any."))),
  }),
  v.metadata({ id: "Todo" }),
);
export type Todo = v.InferOutput<typeof Todo>;

export const NewTodo = v.object({ title: Title, done: v.optional(v.boolean(), false) });
export type NewTodo = v.InferOutput<typeof NewTodo>;

export const TodoChanges = v.object({ title: v.optional(Title), done: v.optional(v.boolean()) });
export type TodoChanges = v.InferOutput<typeof TodoChanges>;

/** Lets a client that got no answer send its request again, with no risk that the change is made twice. */
export const Idempotency = v.object({
  "idempotency-key": v.pipe(
    v.optional(v.pipe(v.string(), v.maxLength(255))),
    v.description("Any unique text. A later request with the same key changes nothing."),
  ),
});

// A path and a query are text. It is converted to the numbers and booleans that these declare.
export const TodoId = v.object({ id: Count });

export const Restore = v.object({
  restore: v.pipe(v.optional(Count), v.description("The id of a removed todo, to put it back in its place.")),
});

export const TodoFilter = v.object({
  done: v.optional(v.boolean()),
  limit: v.optional(v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(1000)), 100),
  offset: v.optional(Count, 0),
});
export type TodoFilter = v.InferOutput<typeof TodoFilter>;
