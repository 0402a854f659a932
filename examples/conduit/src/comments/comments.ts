import { Injectable } from "@di-http/core";
import { ResponseStatusError } from "@di-http/http";
import { sql, type Database, type Statement } from "../../../sql/database.js";
import { Articles } from "../articles/articles.js";
import { Clock } from "../clock.js";
import { notFound } from "../errors.js";
import { profileColumns, toProfile, type ProfileRow } from "../profiles/profiles.js";
import { DB } from "../tables.js";
import type { User } from "../users/users.js";
import type { Comment } from "./comment.schemas.js";

type Row = Pick<Comment, "id" | "body" | "createdAt"> & ProfileRow;

function selectComments(viewer: User | undefined): Statement {
  return sql`
    SELECT comments.id, body, createdAt, ${profileColumns(viewer)} FROM comments JOIN users ON users.id = authorId`;
}

/** Comments cannot be edited, so their two times are one. */
function toComment({ id, body, createdAt, ...author }: Row): Comment {
  return { id, body, createdAt, updatedAt: createdAt, author: toProfile(author) };
}

@Injectable([DB, Articles, Clock])
export class Comments {
  constructor(
    private readonly db: Database,
    private readonly articles: Articles,
    private readonly clock: Clock,
  ) {}

  /** The oldest first. */
  async list(slug: string, viewer: User | undefined): Promise<Comment[]> {
    const article = await this.articles.identify(slug);
    const query = sql`${selectComments(viewer)} WHERE articleId = ${article.id} ORDER BY comments.id`;
    return (await this.db.all<Row>(query)).map(toComment);
  }

  async add(slug: string, body: string, author: User): Promise<Comment> {
    const [row] = await this.db.transaction<Row>(
      sql`INSERT INTO comments (articleId, authorId, body, createdAt)
        SELECT id, ${author.id}, ${body}, ${this.clock.now().toISOString()} FROM articles WHERE slug = ${slug}`,
      sql`${selectComments(author)} WHERE changes() = 1 AND comments.id = last_insert_rowid()`,
    );
    return toComment(row ?? notFound("article"));
  }

  async remove(slug: string, id: number, editor: User): Promise<void> {
    const article = await this.articles.identify(slug);
    const query = sql`SELECT authorId FROM comments WHERE id = ${id} AND articleId = ${article.id}`;
    const { authorId } = (await this.db.first<{ authorId: string }>(query)) ?? notFound("comment");
    if (authorId !== editor.id) throw new ResponseStatusError(403, "only its author may delete a comment");
    await this.db.transaction(sql`DELETE FROM comments WHERE id = ${id}`);
  }
}
