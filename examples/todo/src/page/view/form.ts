import { problemWith } from "../change.js";
import { StoredMap } from "../stored-map.js";
import { find, setText } from "./dom.js";

/** The field for a new todo. What is typed in it outlasts a reload. */
export function setUpForm(add: (title: string) => void): void {
  const input = find<HTMLInputElement>("#new");
  const stored = new StoredMap<string>("sessionStorage", "form");

  function showProblem(problem: string): void {
    setText(find("#new-problem"), problem);
    input.ariaInvalid = String(problem !== "");
  }

  function onInput(): void {
    stored.set("title", input.value);
    // An empty field is no mistake until it is submitted.
    showProblem(input.value.trim() && problemWith(input.value));
  }

  input.value ||= stored.get("title") ?? "";
  input.oninput = onInput;
  onInput();

  find("form").onsubmit = (event) => {
    event.preventDefault();
    input.focus();
    const problem = problemWith(input.value);
    if (problem) return showProblem(problem);
    add(input.value.trim());
    input.value = "";
    onInput();
  };
}
