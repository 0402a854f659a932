import { MAX_TITLE, type Todo, type TodoChanges } from "../todo.schemas.js";

/** A todo as the page knows it. Until the server has given it an id, it has only a key. */
export type LocalTodo = Omit<Todo, "id"> & { id?: number };

/** Something that the user did, and that the server has yet to confirm. */
export interface Change {
  /** Its idempotency key, which makes it safe to send any number of times, from any tab. */
  key: string;
  madeAt: number;
  kind: "add" | "edit" | "remove" | "restore";
  todo: LocalTodo;
  edits?: TodoChanges;
}

/** What identifies a todo in the page. It is the same before and after the todo is saved. */
export const nameOf = ({ key, id }: LocalTodo): string => key ?? `#${id}`;

/** `crypto.randomUUID` is missing from a page that is served over plain HTTP. */
export const newKey = (): string => crypto.getRandomValues(new BigUint64Array(2)).join("-");

/** The todos by name, as they will be once the server has taken the changes. */
export function withChanges(saved: Iterable<Todo>, changes: Change[]): Map<string, LocalTodo> {
  const todos = new Map<string, LocalTodo>(Array.from(saved, (todo) => [nameOf(todo), todo]));
  // Removals wait until the end, so that a todo that is restored keeps its place.
  const removed = new Set<string>();
  for (const { kind, todo, edits } of changes) {
    const name = nameOf(todo);
    todos.set(name, { ...(todos.get(name) ?? todo), ...edits });
    if (kind === "remove") removed.add(name);
    else removed.delete(name);
  }
  for (const name of removed) todos.delete(name);
  return todos;
}

/** Why the server would refuse a title, in words for the person who typed it. Empty for a good title. */
export function problemWith(text: string): string {
  const { length } = text.trim();
  if (length > MAX_TITLE) return `A title can have ${MAX_TITLE} characters, and this one has ${length}.`;
  return length ? "" : "A todo needs a title.";
}
