/** Members of one collection that an asynchronous schema checks at once. */
const BATCH = 1000;

const ignore = (): void => {};

/**
 * A library starts on every member of a collection before it has the result of any, so none could be passed over.
 * This starts them a batch at a time. A waiting member costs one promise, since there may be half a million.
 */
export class Batches<Member, Result> {
  readonly #start: (member: Member) => Result | Promise<Result>;
  readonly #waiting: (Member | undefined)[] = [];
  #started = 0;
  #size = 1;
  #last: Promise<Result>;
  #gate: Promise<void> | undefined;

  constructor(first: Promise<Result>, start: (member: Member) => Result | Promise<Result>) {
    this.#last = first;
    this.#start = start;
  }

  /** `isCrowded` ends the first batch early, for when many collections are under way. */
  add(member: Member, isCrowded: boolean): Result | Promise<Result> {
    if (this.#size >= BATCH || (isCrowded && !this.#gate)) {
      this.#gate = this.#last.then(ignore, ignore);
      this.#size = 0;
    }
    if (this.#gate) this.#waiting.push(member);
    const result = this.#gate ? this.#gate.then(this.#startNext) : this.#start(member);
    if (result instanceof Promise) {
      this.#last = result;
      this.#size++;
    }
    return result;
  }

  // Callbacks run in the order in which they were added, so each finds its own member.
  readonly #startNext = (): Result | Promise<Result> => {
    const member = this.#waiting[this.#started]!;
    this.#waiting[this.#started++] = undefined;
    return this.#start(member);
  };
}
