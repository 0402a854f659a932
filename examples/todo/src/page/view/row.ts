import { problemWith } from "../change.js";
import type { Entry, Store } from "../store.js";
import { find, setText } from "./dom.js";

const template = find<HTMLTemplateElement>("template").content.firstElementChild!;

/** One todo in the list. It is kept from one rendering to the next, and with it the focus and the caret. */
export class Row {
  readonly element = template.cloneNode(true) as HTMLElement;
  readonly #done = find<HTMLInputElement>("input", this.element);
  readonly #title = find(".title", this.element);
  readonly #mark = find(".mark", this.element);
  readonly #remove = find(".remove", this.element);
  readonly #note = find(".note", this.element);
  readonly #save = find(".save", this.element);
  /** What was last rendered. Skipping the rows that have not changed keeps typing quick in a long list. */
  #rendered = "";

  constructor(
    public entry: Entry,
    private readonly store: Store,
  ) {
    this.#done.onchange = () => store.edit(this.entry.todo, { done: this.#done.checked });
    this.#remove.onclick = () => {
      // Not every browser moves the focus to a button that is pressed, and a row that is being edited would stay.
      this.element.focus({ preventScroll: true });
      store.remove(this.entry.todo);
    };
    this.#save.onclick = () => this.#finishEdit();
    find(".discard", this.element).onclick = () => this.#cancelEdit();
    // Pressing Discard must not take the focus from the title, which would save it.
    this.#note.onmousedown = (event) => event.preventDefault();

    this.#title.oninput = () => store.setDraft(this.entry.todo, this.#title.textContent);
    this.#title.onblur = () => {
      if (this.entry.draft && !this.entry.isGone) store.saveDraft(this.entry);
    };
    this.#title.onkeydown = (event) => {
      if (event.isComposing || !["Enter", "Escape"].includes(event.key)) return;
      event.preventDefault();
      if (event.key === "Enter") this.#finishEdit();
      else this.#cancelEdit();
    };
  }

  get isEditing(): boolean {
    return document.activeElement === this.#title;
  }

  /** Why the title in this row is not on its way to the server. Empty if nothing stands in the way. */
  get problem(): string {
    const { todo, draft, isGone } = this.entry;
    const refusal = draft && (draft.refusal ?? problemWith(draft.text));
    if (refusal) return refusal;
    if (isGone) return todo.id ? "This todo was removed elsewhere." : "This todo is not saved.";
    return draft && !this.isEditing ? "This edit is not saved." : "";
  }

  edit(): void {
    this.#title.focus();
    getSelection()!.collapse(this.#title, this.#title.childNodes.length);
  }

  render(entry: Entry): void {
    this.entry = entry;
    const { todo, draft, isPending, isGone = false } = entry;
    const { problem } = this;
    const isLate = isPending && this.store.outbox.trouble !== "";
    const state = JSON.stringify([entry, problem, isLate]);
    if (state === this.#rendered) return;
    this.#rendered = state;

    Object.assign(this.#done, { checked: todo.done, disabled: isGone, ariaLabel: todo.title });
    setText(this.#title, draft?.text ?? todo.title);
    this.#remove.ariaLabel = `Remove ${todo.title}`;
    this.#remove.hidden = isGone;
    this.#mark.hidden = !isLate;
    this.#note.hidden = !problem;
    setText(find("p", this.#note), problem);
    setText(this.#save, isGone && todo.id ? "Add it back" : "Save");
    this.#save.hidden = problemWith(draft?.text ?? todo.title) !== "";
  }

  #finishEdit(): void {
    if (this.store.saveDraft(this.entry)) this.#leaveTitle();
  }

  #cancelEdit(): void {
    this.store.discardDraft(this.entry.todo);
    this.#leaveTitle();
  }

  #leaveTitle(): void {
    (this.entry.isGone ? this.element : this.#done).focus();
  }
}
