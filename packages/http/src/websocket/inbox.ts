import type { Content } from "../protocol/content.js";
import { MESSAGE_OVERHEAD } from "./transport.js";

interface Entry {
  readonly content: Content;
  next: Entry | undefined;
}

/** Messages that wait for their handler. A linked list, since `shift` on a long array copies it. */
export class Inbox {
  /** About how much memory they hold, in bytes. */
  size = 0;
  #first: Entry | undefined;
  #last: Entry | undefined;

  add(content: Content): void {
    const entry = { content, next: undefined };
    if (this.#last) this.#last.next = entry;
    else this.#first = entry;
    this.#last = entry;
    this.size += content.length + MESSAGE_OVERHEAD;
  }

  clear(): void {
    this.#first = this.#last = undefined;
    this.size = 0;
  }

  take(): Content | undefined {
    const entry = this.#first;
    if (!entry) return undefined;
    this.#first = entry.next;
    if (!entry.next) this.#last = undefined;
    this.size -= entry.content.length + MESSAGE_OVERHEAD;
    return entry.content;
  }
}
