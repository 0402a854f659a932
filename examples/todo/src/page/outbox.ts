import { ProblemError } from "@di-http/contract";
import type { Todo } from "../todo.schemas.js";
import { loadTodos, sendChange, type Outcome } from "./api.js";
import { nameOf, withChanges, type Change, type LocalTodo } from "./change.js";
import { StoredMap } from "./stored-map.js";

const SLOW_AFTER = 1500;
const RETRY_AFTER = 3000;

interface Listener {
  onUpdate(): void;
  /** The server will never take this change: it gave a reason, or the todo is gone. */
  onRejected(change: Change, refusal?: string): void;
}

const reasonFor = (error: unknown): string =>
  error instanceof ProblemError ? `The server answered with error ${error.status}.` : "The server cannot be reached.";

/**
 * Keeps the page and the server in step. Each change is stored first, and then sent until the server answers. Calls go
 * one at a time, so changes arrive in order and an old list never replaces a newer one.
 */
export class Outbox {
  /** Why the page and the server may differ. Empty while all is well. */
  trouble = "";
  isLoaded = false;

  readonly #changes = new StoredMap<Change>("localStorage", "changes");
  /** Removed todos keep their entries, since a change may restore them. */
  readonly #ids = new Map<string, number>();
  #saved = new Map<string, Todo>();
  #attempt: AbortController | undefined;
  #isDue = false;
  #retryTimer: number | undefined;

  constructor(private readonly listener: Listener) {}

  /** Oldest first. */
  get changes(): Change[] {
    return [...this.#changes.values()].sort((a, b) => a.madeAt - b.madeAt);
  }

  get todos(): Map<string, LocalTodo> {
    return withChanges(this.#saved.values(), this.changes);
  }

  add(change: Omit<Change, "madeAt">): void {
    // The order must hold within one millisecond, and when the clock is set back.
    const madeAt = Math.max(Date.now(), (this.changes.at(-1)?.madeAt ?? 0) + 1);
    this.#changes.set(change.key, this.#withId({ ...change, madeAt }));
    this.listener.onUpdate();
    this.sync();
  }

  /** Sends what is waiting and loads the list: at once, or after the attempt that is under way. */
  sync(): void {
    this.#isDue = true;
    if (!this.#attempt) void this.#syncWhileDue();
  }

  /** Gives up on an attempt that hangs, and starts another. */
  retry(): void {
    this.#attempt?.abort();
    this.sync();
  }

  async #syncWhileDue(): Promise<void> {
    clearTimeout(this.#retryTimer);
    while (this.#isDue) {
      this.#isDue = false;
      const { signal } = (this.#attempt = new AbortController());
      const slowTimer = setTimeout(() => this.#report(this.trouble || "The server is slow to answer."), SLOW_AFTER);
      const unsent = await this.#sendAll(signal).catch(reasonFor);
      const unloaded = await this.#load(signal).catch(reasonFor);
      clearTimeout(slowTimer);
      if (!signal.aborted) this.#report(unsent ?? unloaded ?? "");
    }
    this.#attempt = undefined;
    if (this.trouble) this.#retryTimer = window.setTimeout(() => this.sync(), RETRY_AFTER);
  }

  async #sendAll(signal: AbortSignal): Promise<void> {
    // A tab that was closed may have left changes behind.
    this.#changes.load();
    for (let change; (change = this.changes[0]);) {
      // The answer that held this todo's id may have gone to another tab.
      if (change.kind !== "add" && !this.#withId(change).todo.id) await this.#load(signal);
      this.#settle(change, await sendChange(this.#withId(change), signal));
    }
  }

  #settle(change: Change, { saved, refusal }: Outcome): void {
    const name = nameOf(change.todo);
    if (saved) this.#remember(saved, name);
    else if (!refusal) this.#saved.delete(name);
    this.#changes.delete(change.key);
    // The todo's later changes are stored again with its id, which a reload would forget.
    for (const later of this.changes)
      if (!later.todo.id && nameOf(later.todo) === name) this.#changes.update(later.key, this.#withId(later));
    if (!saved && change.kind !== "remove") this.listener.onRejected(change, refusal);
    this.listener.onUpdate();
  }

  async #load(signal: AbortSignal): Promise<void> {
    const todos = await loadTodos(signal);
    this.#saved = new Map();
    for (const todo of todos) this.#remember(todo);
    this.isLoaded = true;
  }

  #withId(change: Change): Change {
    const { todo } = change;
    return { ...change, todo: { ...todo, id: this.#ids.get(nameOf(todo)) ?? todo.id } };
  }

  #remember(todo: Todo, name = nameOf(todo)): void {
    this.#saved.set(name, todo);
    this.#ids.set(name, todo.id);
  }

  #report(trouble: string): void {
    this.trouble = trouble;
    this.listener.onUpdate();
  }
}
