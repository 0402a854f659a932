import { Injectable } from "@di-http/core";
import { Controller, DELETE, GET, Hidden, type Logger, Public } from "@di-http/http";

/** What happened out of the client's sight. It is also the app's logger. */
@Injectable()
export class Journal implements Logger {
  readonly entries: string[] = [];

  note(entry: string): void {
    this.entries.push(entry);
  }

  info(_details: unknown, message: string): void {
    this.note(`info: ${message}`);
  }

  error(error: unknown): void {
    this.note(`error: ${error instanceof Error ? error.message : String(error)}`);
  }
}

@Controller({ prefix: "/journal", deps: [Journal] })
@Public()
@Hidden()
export class JournalController {
  constructor(private readonly journal: Journal) {}

  @GET()
  size() {
    return this.journal.entries.length;
  }

  /** Read after every case, so every case also checks that nothing was logged and no prototype gained a key. */
  @DELETE()
  drain() {
    const polluted = [Object, Array, Function].flatMap(({ prototype }) => Object.keys(prototype));
    return [...this.journal.entries.splice(0), ...polluted.map((key) => `polluted: ${key}`)];
  }
}
