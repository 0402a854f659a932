import type { Store } from "../store.js";
import { find, setText } from "./dom.js";
import type { List } from "./list.js";

const unsaved = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? " is" : "s are"} not saved`;

function show(notice: HTMLElement, text: string): void {
  notice.hidden = !text;
  setText(find("p", notice), text);
}

/** The messages at the foot of the window, which stay in view however long the list is. */
export class Notices {
  constructor(
    private readonly store: Store,
    private readonly list: List,
  ) {
    find("#trouble button").onclick = () => store.outbox.retry();
    find("#drafts button").onclick = () => list.rowsWithProblems[0]?.edit();
    find("#removed .undo").onclick = () => this.#undo();
    find("#removed .dismiss").onclick = () => store.forgetRemovals();

    addEventListener("keydown", (event) => {
      const isUndo = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key === "z";
      // A text field has an undo of its own.
      if (!isUndo || (event.target as Element).matches(":read-write")) return;
      event.preventDefault();
      this.#undo();
    });
    for (const type of ["focusin", "focusout"]) addEventListener(type, () => setTimeout(() => this.render()));
  }

  render(): void {
    const { trouble, changes, isLoaded } = this.store.outbox;
    const staleness = isLoaded ? "The list may be out of date." : "The list has not loaded.";
    const effect = changes.length ? `${unsaved(changes.length, "change")} yet.` : staleness;
    show(find("#trouble"), trouble && `${effect} ${trouble} Still trying…`);

    // The row that is being edited speaks for itself.
    const drafts = this.list.rowsWithProblems.filter((row) => !row.isEditing).length;
    show(find("#drafts"), drafts ? `${unsaved(drafts, "title")}.` : "");

    const removed = this.store.removed.at(-1);
    show(find("#removed"), removed ? `Removed “${removed.title}”` : "");
  }

  #undo(): void {
    const todo = this.store.undoRemoval();
    if (todo) this.list.reveal(todo)?.focus();
  }
}
