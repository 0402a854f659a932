export const find = <Found = HTMLElement>(selector: string, within: ParentNode = document): Found =>
  within.querySelector(selector) as Found;

/** Writing the same text again would move the caret, and have a screen reader repeat it. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** The first click of a double click may move the page, and the second must not act on whatever has slid under it. */
export function ignoreSecondClicks(): void {
  let clicked: EventTarget | null = null;
  const guard = (event: MouseEvent): void => {
    if (event.detail <= 1) clicked = event.target;
    else if (event.target !== clicked || (event.target as Element).closest("button")) {
      event.preventDefault();
      event.stopPropagation();
    }
  };
  addEventListener("mousedown", guard, { capture: true });
  addEventListener("click", guard, { capture: true });
}
