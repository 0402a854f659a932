import type { TodoChanges } from "../todo.schemas.js";
import { nameOf, newKey, problemWith, type Change, type LocalTodo } from "./change.js";
import { Outbox } from "./outbox.js";
import { StoredMap } from "./stored-map.js";

/** A title that is still being typed, or that could not be saved. */
interface Draft {
  todo: LocalTodo;
  text: string;
  refusal?: string;
}

/** What one row shows. */
export interface Entry {
  todo: LocalTodo;
  draft?: Draft;
  /** A change to this todo is in the outbox. */
  isPending?: boolean;
  /** The server has no such todo. The row stays for the sake of what was typed in it. */
  isGone?: boolean;
}

/** The page's state, and all that a user can do to it. It knows nothing of the DOM. */
export class Store {
  readonly outbox: Outbox;
  /** The todos that this page has removed, the latest last. */
  readonly removed: LocalTodo[] = [];
  readonly #drafts = new StoredMap<Draft>("sessionStorage", "drafts");

  constructor(private readonly onUpdate: () => void) {
    this.outbox = new Outbox({ onUpdate, onRejected: (change, refusal) => this.#keepAsDraft(change, refusal) });
  }

  get hasUnsavedWork(): boolean {
    return this.outbox.changes.length > 0 || this.#drafts.size > 0;
  }

  get entries(): Map<string, Entry> {
    const { todos, changes, isLoaded } = this.outbox;
    const pending = new Set(changes.map(({ todo }) => nameOf(todo)));
    const entries = new Map<string, Entry>();
    for (const [name, todo] of todos) entries.set(name, { todo, isPending: pending.has(name) });
    for (const [name, draft] of this.#drafts)
      entries.set(name, { ...(entries.get(name) ?? { todo: draft.todo, isGone: isLoaded }), draft });
    return entries;
  }

  add(title: string): LocalTodo {
    const todo = { key: newKey(), title, done: false };
    this.outbox.add({ key: todo.key, kind: "add", todo });
    return todo;
  }

  edit(todo: LocalTodo, edits: TodoChanges): void {
    this.outbox.add({ key: newKey(), kind: "edit", todo, edits });
  }

  remove(todo: LocalTodo): void {
    this.removed.push(todo);
    this.#drafts.delete(nameOf(todo));
    this.outbox.add({ key: newKey(), kind: "remove", todo });
  }

  /** Gives the todo that is back, if any was removed. */
  undoRemoval(): LocalTodo | undefined {
    const todo = this.removed.pop();
    if (todo) this.outbox.add({ key: newKey(), kind: "restore", todo });
    return todo;
  }

  forgetRemovals(): void {
    this.removed.length = 0;
    this.onUpdate();
  }

  setDraft(todo: LocalTodo, text: string): void {
    this.#drafts.set(nameOf(todo), { todo, text });
    this.onUpdate();
  }

  discardDraft(todo: LocalTodo): void {
    this.#drafts.delete(nameOf(todo));
    this.onUpdate();
  }

  /** Saves a row's title, and brings its todo back if it is gone. Gives false, and keeps the draft, if the title is bad. */
  saveDraft({ todo, draft, isGone }: Entry): boolean {
    const title = (draft?.text ?? todo.title).trim();
    if (problemWith(title)) return false;
    if (isGone && !todo.id) this.add(title);
    else {
      if (isGone) this.outbox.add({ key: newKey(), kind: "restore", todo });
      if (title !== todo.title) this.edit(todo, { title });
    }
    this.discardDraft(todo);
    return true;
  }

  /** Hands a title that the server did not take back to the user, unless the user has since replaced or removed it. */
  #keepAsDraft({ kind, todo, edits }: Change, refusal?: string): void {
    const name = nameOf(todo);
    const text = kind === "edit" ? edits?.title : refusal && todo.title;
    const isRemoved = this.outbox.changes.some((later) => later.kind === "remove" && nameOf(later.todo) === name);
    const isRetitled = this.outbox.changes.some((later) => later.edits?.title && nameOf(later.todo) === name);
    if (text && !isRemoved && !isRetitled && !this.#drafts.has(name)) this.#drafts.set(name, { todo, text, refusal });
  }
}
