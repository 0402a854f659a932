import { nameOf, type LocalTodo } from "../change.js";
import type { Entry, Store } from "../store.js";
import { find, setText } from "./dom.js";
import { Row } from "./row.js";

const EMPTY: Record<string, string> = {
  all: "Nothing to do yet. Add your first todo above.",
  open: "All done. Enjoy your day.",
  done: "Nothing is done yet.",
};

/** Todos with no id yet come last, in the order that they were added. */
const placeOf = ({ todo }: Entry): number => todo.id ?? Number.MAX_SAFE_INTEGER;

/** The rows, with their count and their filter. */
export class List {
  readonly #list = find("ul");
  readonly #rows = new Map<string, Row>();

  constructor(private readonly store: Store) {
    find("fieldset").onchange = () => this.render();
    // A row that stayed only because it was being edited can go, once the focus has arrived somewhere else.
    this.#list.addEventListener("focusout", () => setTimeout(() => this.render()));
  }

  get rowsWithProblems(): Row[] {
    return [...this.#rows.values()].filter((row) => row.problem);
  }

  render(): void {
    const { entries, outbox } = this.store;
    const todos = [...entries.values()].filter(({ isGone }) => !isGone);
    const done = todos.filter(({ todo }) => todo.done).length;
    const filter = find<HTMLInputElement>("fieldset :checked").value;

    find("section").hidden = !outbox.isLoaded && !entries.size;
    setText(find("#count"), todos.length ? `${done} of ${todos.length} done` : "No todos");
    find<HTMLProgressElement>("progress").value = done / (todos.length || 1);
    this.#renderRows(this.#visible(entries, filter));
    setText(find("#empty"), this.#rows.size ? "" : EMPTY[todos.length ? filter : "all"]!);
  }

  /** Brings a todo into view, and lifts a filter that would hide it. */
  reveal(todo: LocalTodo): HTMLElement | undefined {
    if (find<HTMLInputElement>(`[value=${todo.done ? "open" : "done"}]`).checked) {
      find<HTMLInputElement>("[value=all]").checked = true;
      this.render();
    }
    const element = this.#rows.get(nameOf(todo))?.element;
    element?.scrollIntoView({ block: "nearest" });
    return element;
  }

  /** Neither the filter nor another tab may take away a row that is being edited, or that holds unsaved work. */
  #visible(entries: Map<string, Entry>, filter: string): Map<string, Entry> {
    const passes = ({ todo }: Entry): boolean => filter === "all" || todo.done === (filter === "done");
    const visible = new Map([...entries].filter(([, entry]) => passes(entry) || entry.isPending || entry.draft));
    for (const [name, { isEditing, entry }] of this.#rows)
      if (isEditing) visible.set(name, entries.get(name) ?? { todo: entry.todo, isGone: true });
    return visible;
  }

  #renderRows(entries: Map<string, Entry>): void {
    for (const [name, row] of this.#rows) if (!entries.has(name)) this.#drop(name, row);

    let next = this.#list.firstElementChild;
    for (const [name, entry] of [...entries].sort(([, a], [, b]) => placeOf(a) - placeOf(b))) {
      const row = this.#rows.get(name) ?? new Row(entry, this.store);
      this.#rows.set(name, row);
      row.render(entry);
      const { element } = row;
      // Moving the row with the focus would blur it, so the other rows move around it.
      const hasFocus = element.contains(document.activeElement);
      if (!hasFocus && element !== next) this.#list.insertBefore(element, next);
      next = element.nextElementSibling;
    }
  }

  /** The focus passes to a neighbouring row, and not to a control in it, where a stray key would change that todo. */
  #drop(name: string, { element }: Row): void {
    const neighbour = (element.nextElementSibling ?? element.previousElementSibling ?? find("section")) as HTMLElement;
    if (element.contains(document.activeElement)) neighbour.focus({ preventScroll: true });
    element.remove();
    this.#rows.delete(name);
  }
}
