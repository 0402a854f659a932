import type { InputOf, OutputOf, Schema } from "@di-http/schema/internal";

const STATUS_ERROR = Symbol.for("di-http.ResponseStatusError");

/** An answer that is no success, as RFC 9457 describes one. */
export class ProblemError extends Error {
  override name = "ProblemError";
  declare readonly type: string | undefined;
  declare readonly status: number;
  declare readonly title: string;
  declare readonly detail: string;
  /** What a request that failed validation got wrong. */
  declare readonly issues?: readonly { readonly in: string; readonly path: string; readonly message: string }[];
  /** A declared type's own data. Of an answer that is in some other format, the whole body. */
  declare readonly data: unknown;

  constructor(
    fields: Pick<ProblemError, "type" | "status" | "title" | "detail" | "issues" | "data">,
    options?: ErrorOptions,
  ) {
    super(fields.detail, options);
    Object.assign(this, fields);
  }
}

interface ProblemOptions extends ErrorOptions {
  /** About this occurrence. The type's title by default. */
  detail?: string;
  /** Sent with the answer, such as `Retry-After`. */
  headers?: Readonly<Record<string, string | number | readonly string[] | undefined>>;
}

/** An error class made by `problemType`. Its instances are an intersection, as `instanceof` does not narrow type arguments. */
export interface ProblemType<Type extends string = string, Input = never, Output = unknown> {
  new (
    ...args: undefined extends Input
      ? [data?: Input, options?: ProblemOptions]
      : [data: Input, options?: ProblemOptions]
  ): ProblemError & { readonly type: Type; readonly data: Output };
  readonly type: Type;
  readonly status: number;
  readonly title: string;
  readonly data: Schema | undefined;
}

/** The name that logs and debuggers show: `https://example.com/no-such-todo` is `NoSuchTodo`. */
function classNameOf(type: string): string {
  const lastSegment = `${type}`.split(/[/:#]/).filter(Boolean).pop() ?? "problem";
  return lastSegment.replace(/(?:^|[-_. ]+)(.?)/g, (_, first: string) => first.toUpperCase());
}

/**
 * An error class that both sides know. Thrown by a handler, it is the answer, and a client gives an instance of it back.
 *
 * @example
 * const NoSuchTodo = problemType("no-such-todo", { status: 404, title: "No such todo", data: Id });
 * throw new NoSuchTodo({ id: 7 });
 */
export function problemType<Type extends string, Data extends Schema = Schema<undefined>>(
  type: Type,
  options: { status: number; title: string; data?: Data },
): ProblemType<Type, InputOf<Data>, OutputOf<Data>> {
  const { status, title, data, ...others } = options;
  if (!(status >= 400 && status < 600 && title) || Object.keys(others).length)
    throw new TypeError(`The problem type "${type}" takes a status from 400 to 599, a title and data.`);

  return class extends ProblemError {
    static override readonly name = classNameOf(type);
    static readonly type = type;
    static readonly status = status;
    static readonly title = title;
    static readonly data = data;

    readonly headers: ProblemOptions["headers"];

    constructor(given?: unknown, options: ProblemOptions = {}) {
      super({ type, status, title, detail: options.detail ?? title, data: given }, options);
      this.headers = options.headers ?? {};
    }

    /** It is a `ResponseStatusError`. A client's other errors are not, so a handler that rethrows one answers 500. */
    get [STATUS_ERROR](): true {
      return true;
    }
  } as unknown as ProblemType<Type, InputOf<Data>, OutputOf<Data>>;
}
