import { createClient, type ClientResult } from "@di-http/contract";
import { TodoApi } from "../todo.contract.js";
import type { Todo } from "../todo.schemas.js";
import type { Change } from "./change.js";

const PAGE_SIZE = 1000;
const TIMEOUT = 15_000;

/** A function for each endpoint, typed by the contract that the server serves. */
const api = createClient(TodoApi, {
  baseUrl: ".",
  fetch: (url, init) => fetch(url, { ...init, signal: AbortSignal.any([init!.signal!, AbortSignal.timeout(TIMEOUT)]) }),
});

/** The server's last word on a change: the todo as it now is, or why it was refused. With neither, the todo is gone. */
export interface Outcome {
  saved?: Todo;
  refusal?: string;
}

export async function loadTodos(signal: AbortSignal): Promise<Todo[]> {
  const todos: Todo[] = [];
  for (;;) {
    const { data, error } = await api.list({ query: { limit: PAGE_SIZE, offset: todos.length }, signal });
    if (error) throw error;
    todos.push(...data);
    if (data.length < PAGE_SIZE) return todos;
  }
}

/** Rejects if the change should be sent again. */
export async function sendChange({ key, kind, todo, edits = {} }: Change, signal: AbortSignal): Promise<Outcome> {
  const { id, title, done } = todo;
  const call = { headers: { "idempotency-key": key }, signal };
  if (kind === "add") return outcomeOf(await api.create({ ...call, body: { title, done } }));
  if (kind === "restore")
    return outcomeOf(await api.create({ ...call, query: { restore: id }, body: { title, done } }));
  if (id === undefined) return {};
  if (kind === "edit") return outcomeOf(await api.update({ ...call, params: { id }, body: edits }));
  return outcomeOf(await api.remove({ ...call, params: { id } }));
}

function outcomeOf({ data, error, response }: ClientResult<Todo | undefined>): Outcome {
  if (!error) return { saved: data };
  // A proxy may answer 404 while the server is away, but not in this format.
  if (!response.headers.get("content-type")?.startsWith("application/problem+json")) throw error;
  if (error.status === 404 || error.status === 410) return {};
  if (error.status === 400) return { refusal: error.message };
  throw error;
}
