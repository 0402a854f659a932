import { contract } from "@di-http/contract";
import * as v from "valibot";
import { Idempotency, NewTodo, Restore, Todo, TodoChanges, TodoFilter, TodoId } from "./todo.schemas.js";

const NOT_FOUND = { 404: { description: "There is no such todo." } };

/** The controller serves this and the page calls it. Change it, and whichever no longer fits stops compiling. */
export const TodoApi = contract("/todos", {
  list: {
    method: "GET",
    query: TodoFilter,
    response: v.array(Todo),
    docs: { summary: "List todos, oldest first" },
  },
  create: {
    method: "POST",
    query: Restore,
    headers: Idempotency,
    body: NewTodo,
    response: Todo,
    status: 201,
    docs: {
      summary: "Add a todo",
      responses: { 410: { description: "The todo that this key added has been removed." } },
    },
  },
  read: {
    method: "GET",
    path: "/:id",
    params: TodoId,
    response: Todo,
    docs: { summary: "Read a todo", responses: NOT_FOUND },
  },
  update: {
    method: "PATCH",
    path: "/:id",
    params: TodoId,
    headers: Idempotency,
    body: TodoChanges,
    response: Todo,
    docs: { summary: "Change a todo", responses: NOT_FOUND },
  },
  remove: {
    method: "DELETE",
    path: "/:id",
    params: TodoId,
    headers: Idempotency,
    status: 204,
    docs: { summary: "Remove a todo", responses: { 204: { description: "It is gone." }, ...NOT_FOUND } },
  },
});
