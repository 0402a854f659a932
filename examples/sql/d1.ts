import type { WorkerEnv } from "@di-http/itty";
import { Database, type Statement } from "./database.js";

/** The part of a D1 binding that is used here. */
interface Binding {
  prepare(text: string): { bind(...values: unknown[]): unknown };
  batch<Row>(statements: unknown[]): Promise<{ results: Row[] }[]>;
}

/** The D1 database that a Worker has bound as `DB`. */
export class D1 extends Database {
  readonly #binding: Binding;

  constructor(env: WorkerEnv) {
    super();
    if (!env.DB) throw new Error("The Worker has no binding named DB. Add it to d1_databases in wrangler.jsonc.");
    this.#binding = env.DB as Binding;
  }

  async transaction<Row>(...statements: Statement[]): Promise<Row[]> {
    const prepared = statements.map(({ text, values }) => this.#binding.prepare(text).bind(...values));
    return (await this.#binding.batch<Row>(prepared)).at(-1)?.results ?? [];
  }
}
