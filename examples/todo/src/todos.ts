import { Init, Injectable, optional } from "@di-http/core";
import { Database, sql, type Statement } from "../../sql/database.js";
import type { NewTodo, Todo, TodoChanges, TodoFilter } from "./todo.schemas.js";
import { Watchers } from "./watchers.js";

/** SQLite has no booleans. */
type Row = { id: number; title: string; done: 0 | 1; key: string | null };
const toTodo = ({ done, key, ...row }: Row): Todo => ({ ...row, done: done === 1, ...(key && { key }) });

const TODOS = sql`SELECT id, title, done, key FROM todos LEFT JOIN todo_receipts ON added_id = id`;

/** Each method that writes takes an optional idempotency key, and writes nothing if it has seen that key before. */
@Injectable([Database, optional(Watchers)])
export class Todos {
  constructor(
    private readonly db: Database,
    private readonly watchers?: Watchers,
  ) {}

  /** Finishes before the app serves its first request. */
  @Init()
  async createTables(): Promise<void> {
    await this.db.transaction(
      sql`CREATE TABLE IF NOT EXISTS todos (id ${this.db.serialKey}, title TEXT NOT NULL, done INTEGER NOT NULL)`,
      sql`CREATE TABLE IF NOT EXISTS todo_receipts (key TEXT PRIMARY KEY, added_id BIGINT UNIQUE)`,
      sql`CREATE TABLE IF NOT EXISTS removed_todos (id BIGINT PRIMARY KEY)`,
    );
  }

  async list({ done, limit, offset }: TodoFilter): Promise<Todo[]> {
    const rows = await this.db.all<Row>(sql`
      ${TODOS} WHERE done = coalesce(${done}, done) ORDER BY id LIMIT ${limit} OFFSET ${offset}`);
    return rows.map(toTodo);
  }

  find(id: number): Promise<Todo | undefined> {
    return this.#findWhere(sql`id = ${id}`);
  }

  /** Given a key again, it gives the todo that the key added, or nothing if that todo has been removed. */
  async add({ title, done }: NewTodo, key?: string): Promise<Todo | undefined> {
    const added = await this.#writeOnce(
      key,
      sql`INSERT INTO todos (title, done) VALUES (${title}, ${done})`,
      sql`UPDATE todo_receipts SET added_id = ${this.db.lastSerial} WHERE key = ${key}`,
      sql`${TODOS} WHERE id = ${this.db.lastSerial}`,
    );
    return added ?? this.#findWhere(sql`key = ${key}`);
  }

  /** Adds a todo under the id that it had before it was removed. If no todo with that id was removed, it gets a new id. */
  async restore(id: number, todo: NewTodo, key?: string): Promise<Todo | undefined> {
    if (!(await this.db.first(sql`SELECT id FROM removed_todos WHERE id = ${id}`))) return this.add(todo, key);
    const restored = await this.#writeOnce(
      key,
      sql`INSERT INTO todos (id, title, done) VALUES (${id}, ${todo.title}, ${todo.done}) ON CONFLICT DO NOTHING`,
      sql`${TODOS} WHERE id = ${id}`,
    );
    return restored ?? this.find(id);
  }

  async change(id: number, { title, done }: TodoChanges, key?: string): Promise<Todo | undefined> {
    const changed = await this.#writeOnce(
      key,
      sql`UPDATE todos SET title = coalesce(${title}, title), done = coalesce(${done}, done) WHERE id = ${id}`,
      sql`${TODOS} WHERE id = ${id}`,
    );
    return changed ?? this.find(id);
  }

  /** Gives whether this call removed a todo. */
  async remove(id: number, key?: string): Promise<boolean> {
    const removed = await this.#writeOnce(
      key,
      sql`INSERT INTO removed_todos SELECT id FROM todos WHERE id = ${id} ON CONFLICT DO NOTHING`,
      sql`DELETE FROM todos WHERE id = ${id} RETURNING *`,
    );
    return removed !== undefined;
  }

  async countOpen(): Promise<number> {
    const row = await this.db.first<{ count: number }>(sql`SELECT count(*) AS count FROM todos WHERE done = 0`);
    return row!.count;
  }

  async #findWhere(condition: Statement): Promise<Todo | undefined> {
    const row = await this.db.first<Row>(sql`${TODOS} WHERE ${condition}`);
    return row && toTodo(row);
  }

  /** Runs a transaction, tells the open pages of the todo that its last statement gives, and gives that todo. */
  async #writeOnce(key: string | undefined, ...statements: Statement[]): Promise<Todo | undefined> {
    // A second receipt for a key breaks the primary key, which rolls back the whole transaction.
    const receipt = key ? [sql`INSERT INTO todo_receipts (key) VALUES (${key})`] : [];
    const [row] = await this.db.transaction<Row>(...receipt, ...statements).catch(async (error: unknown) => {
      const isRepeat = key && (await this.db.first(sql`SELECT key FROM todo_receipts WHERE key = ${key}`));
      if (!isRepeat) throw error;
      return [];
    });
    if (row) this.watchers?.tell({ id: row.id });
    return row && toTodo(row);
  }
}
