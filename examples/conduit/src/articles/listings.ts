import { Injectable } from "@di-http/core";
import { sql, type Database, type Statement } from "../../../sql/database.js";
import { DB } from "../tables.js";
import type { User } from "../users/users.js";
import type { ArticlesResponse, Page, Search } from "./article.schemas.js";
import { ARTICLES_WITH_AUTHORS, previewColumns, toPreview, type PreviewRow } from "./preview.js";

/** The contract sets no ceiling on `limit`, so a larger one gets this many rather than an error. */
const LARGEST_PAGE = 1000;

/** Reads many articles at once. */
@Injectable([DB])
export class Listings {
  constructor(private readonly db: Database) {}

  search({ tag, author, favorited, ...page }: Search, viewer: User | undefined): Promise<ArticlesResponse> {
    let where = sql`TRUE`;
    if (tag) where = sql`${where} AND articles.id IN (SELECT articleId FROM tags WHERE name = ${tag})`;
    if (author) where = sql`${where} AND username = ${author}`;
    if (favorited) {
      where = sql`${where} AND articles.id IN (
        SELECT articleId FROM favorites JOIN users fans ON fans.id = userId WHERE fans.username = ${favorited})`;
    }
    return this.#newest(where, page, viewer);
  }

  feed(page: Page, reader: User): Promise<ArticlesResponse> {
    return this.#newest(
      sql`authorId IN (SELECT followedId FROM follows WHERE followerId = ${reader.id})`,
      page,
      reader,
    );
  }

  /** The most used first. */
  async tags(): Promise<string[]> {
    const query = sql`SELECT name FROM tags GROUP BY name ORDER BY count(*) DESC, name`;
    return (await this.db.all<{ name: string }>(query)).map(({ name }) => name);
  }

  async #newest(where: Statement, { limit, offset }: Page, viewer: User | undefined): Promise<ArticlesResponse> {
    const matches = sql`FROM ${ARTICLES_WITH_AUTHORS} WHERE ${where}`;
    const [rows, total] = await Promise.all([
      this.db.all<PreviewRow>(sql`
        SELECT ${previewColumns(viewer)} ${matches} ORDER BY articles.id DESC
        LIMIT ${Math.min(limit, LARGEST_PAGE)} OFFSET ${Math.min(offset, Number.MAX_SAFE_INTEGER)}`),
      this.db.first<{ count: number }>(sql`SELECT count(*) AS count ${matches}`),
    ]);
    return { articles: rows.map(toPreview), articlesCount: total!.count };
  }
}
