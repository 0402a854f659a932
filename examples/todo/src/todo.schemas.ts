import * as v from "valibot";

const Title = v.pipe(v.string(), v.trim(), v.minLength(1), v.maxLength(500), v.examples(["Water the plants"]));
const Count = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(Number.MAX_SAFE_INTEGER));

export const Todo = v.pipe(v.object({ id: Count, title: v.string(), done: v.boolean() }), v.metadata({ id: "Todo" }));
export type Todo = v.InferOutput<typeof Todo>;

export const NewTodo = v.object({ title: Title, done: v.optional(v.boolean(), false) });
export type NewTodo = v.InferOutput<typeof NewTodo>;

export const TodoChanges = v.object({ title: v.optional(Title), done: v.optional(v.boolean()) });
export type TodoChanges = v.InferOutput<typeof TodoChanges>;

// A path and a query are text. It is converted to the numbers and booleans that these two declare.
export const TodoId = v.object({ id: Count });

export const TodoFilter = v.object({
  done: v.optional(v.boolean()),
  limit: v.optional(v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(1000)), 100),
  offset: v.optional(Count, 0),
});
export type TodoFilter = v.InferOutput<typeof TodoFilter>;
