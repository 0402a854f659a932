import { Injectable } from "@di-http/core";
import { ResponseStatusError } from "@di-http/http";
import { sql, storable, type Database, type Statement } from "../../../sql/database.js";
import { Clock } from "../clock.js";
import { notFound } from "../errors.js";
import { DB } from "../tables.js";
import type { User } from "../users/users.js";
import type { Article, ArticleChanges, NewArticle } from "./article.schemas.js";
import { ARTICLES_WITH_AUTHORS, previewColumns, toPreview, type PreviewRow } from "./preview.js";
import { slugOf } from "./slug.js";

interface Identity {
  id: number;
  title: string;
  authorId: string;
}

const idOf = (slug: string): Statement => sql`(SELECT id FROM articles WHERE slug = ${slug})`;

function setTags(slug: string, tagList: string[]): Statement[] {
  const names = new Set(tagList.map((name) => storable(name.trim())).filter(Boolean));
  return [
    sql`DELETE FROM tags WHERE articleId = ${idOf(slug)}`,
    // One JSON value, since D1 binds at most 100 to a statement.
    sql`INSERT INTO tags
      SELECT articles.id, key, value FROM articles, json_each(${JSON.stringify([...names])}) WHERE slug = ${slug}`,
  ];
}

/** Reads and writes one article at a time. */
@Injectable([DB, Clock])
export class Articles {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  read(slug: string, viewer: User | undefined): Promise<Article> {
    return this.#readAfter([], slug, viewer);
  }

  async identify(slug: string): Promise<Identity> {
    const query = sql`SELECT id, title, authorId FROM articles WHERE slug = ${slug}`;
    return (await this.db.first<Identity>(query)) ?? notFound("article");
  }

  publish({ title, description, body, tagList = [] }: NewArticle["article"], author: User): Promise<Article> {
    const slug = slugOf(title);
    const now = this.clock.now().toISOString();
    const insert = sql`
      INSERT INTO articles (slug, title, description, body, authorId, createdAt, updatedAt)
      VALUES (${slug}, ${title}, ${description}, ${body}, ${author.id}, ${now}, ${now})`;
    return this.#readAfter([insert, ...setTags(slug, tagList)], slug, author);
  }

  /** A new title brings a new slug. */
  async change(slug: string, changes: ArticleChanges["article"], editor: User): Promise<Article> {
    const current = await this.#owned(slug, editor);
    const { title, description, body, tagList } = changes;
    const newSlug = title && title !== current.title ? slugOf(title) : slug;
    const update = sql`
      UPDATE articles SET
        slug = ${newSlug},
        title = coalesce(${title}, title),
        description = coalesce(${description}, description),
        body = coalesce(${body}, body),
        updatedAt = ${this.clock.now().toISOString()}
      WHERE id = ${current.id}`;
    return this.#readAfter([update, ...(tagList ? setTags(newSlug, tagList) : [])], newSlug, editor);
  }

  /** Its tags, favorites and comments go with it. */
  async remove(slug: string, editor: User): Promise<void> {
    const { id } = await this.#owned(slug, editor);
    await this.db.transaction(sql`DELETE FROM articles WHERE id = ${id}`);
  }

  favorite(slug: string, fan: User): Promise<Article> {
    const write = sql`INSERT OR IGNORE INTO favorites SELECT id, ${fan.id} FROM articles WHERE slug = ${slug}`;
    return this.#readAfter([write], slug, fan);
  }

  unfavorite(slug: string, fan: User): Promise<Article> {
    const write = sql`DELETE FROM favorites WHERE articleId = ${idOf(slug)} AND userId = ${fan.id}`;
    return this.#readAfter([write], slug, fan);
  }

  async #owned(slug: string, editor: User): Promise<Identity> {
    const article = await this.identify(slug);
    if (article.authorId !== editor.id) throw new ResponseStatusError(403, "only its author may change an article");
    return article;
  }

  /** The writes and the read are one transaction. */
  async #readAfter(writes: Statement[], slug: string, viewer: User | undefined): Promise<Article> {
    const read = sql`SELECT ${previewColumns(viewer)}, body FROM ${ARTICLES_WITH_AUTHORS} WHERE slug = ${slug}`;
    const [row] = await this.db.transaction<PreviewRow & { body: string }>(...writes, read);
    return row ? { ...toPreview(row), body: row.body } : notFound("article");
  }
}
