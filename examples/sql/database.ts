import { ResponseStatusError } from "@di-http/http";

type Value = string | number | null;

/** SQL with a `?` for each of its values. */
export class Statement {
  constructor(
    readonly text: string,
    readonly values: readonly Value[],
  ) {}
}

/** What services know of storage, and the key they inject. Each entry file registers the kind its runtime has. */
export abstract class Database {
  /** The type of a column that numbers the rows, and never gives a number twice. */
  readonly serialKey: Statement = sql`INTEGER PRIMARY KEY AUTOINCREMENT`;
  /** The number that the transaction's latest INSERT gave its row. */
  readonly lastSerial: Statement = sql`last_insert_rowid()`;

  /** Runs statements in order, all or none, and gives the last one's rows. They come as a list because D1 cannot hold a transaction open. */
  abstract transaction<Row>(...statements: Statement[]): Promise<Row[]>;

  all<Row>(statement: Statement): Promise<Row[]> {
    return this.transaction<Row>(statement);
  }

  async first<Row>(statement: Statement): Promise<Row | undefined> {
    return (await this.all<Row>(statement))[0];
  }
}

/** Refuses text that the SQLite driver would cut short without a word. */
export function storable(text: string): string {
  if (!text.includes("\0") && !/\p{Surrogate}/u.test(text)) return text;
  throw new ResponseStatusError(400, "Text cannot hold a NUL character or half of a surrogate pair.");
}

function bind(value: Value | boolean | undefined): Statement {
  if (typeof value === "string") return new Statement("?", [storable(value)]);
  return new Statement("?", [typeof value === "boolean" ? Number(value) : (value ?? null)]);
}

/** Binds each `${value}` as a parameter, booleans as 0 or 1 and `undefined` as NULL. A nested statement is spliced in. */
export function sql(strings: TemplateStringsArray, ...holes: (Value | boolean | undefined | Statement)[]): Statement {
  const parts = holes.map((hole) => (hole instanceof Statement ? hole : bind(hole)));
  return new Statement(
    strings.map((text, at) => text + (parts[at]?.text ?? "")).join(""),
    parts.flatMap((part) => part.values),
  );
}
