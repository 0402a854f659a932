import { token } from "@di-http/core";
import { Database, sql } from "../../sql/database.js";

const TABLES = [
  sql`CREATE TABLE IF NOT EXISTS secrets (name TEXT PRIMARY KEY, value TEXT NOT NULL)`,
  sql`CREATE TABLE IF NOT EXISTS users (
    id TEXT PRIMARY KEY,
    username TEXT NOT NULL COLLATE NOCASE UNIQUE,
    email TEXT NOT NULL COLLATE NOCASE UNIQUE,
    passwordHash TEXT NOT NULL,
    bio TEXT NOT NULL DEFAULT '',
    image TEXT NOT NULL DEFAULT ''
  )`,
  sql`CREATE TABLE IF NOT EXISTS follows (
    followerId TEXT NOT NULL REFERENCES users,
    followedId TEXT NOT NULL REFERENCES users,
    PRIMARY KEY (followerId, followedId)
  )`,
  sql`CREATE TABLE IF NOT EXISTS articles (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    slug TEXT NOT NULL UNIQUE,
    title TEXT NOT NULL,
    description TEXT NOT NULL,
    body TEXT NOT NULL,
    authorId TEXT NOT NULL REFERENCES users,
    createdAt TEXT NOT NULL,
    updatedAt TEXT NOT NULL
  )`,
  sql`CREATE INDEX IF NOT EXISTS articlesByAuthor ON articles (authorId)`,
  sql`CREATE TABLE IF NOT EXISTS tags (
    articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (articleId, position)
  )`,
  sql`CREATE INDEX IF NOT EXISTS tagsByName ON tags (name)`,
  sql`CREATE TABLE IF NOT EXISTS favorites (
    articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
    userId TEXT NOT NULL REFERENCES users,
    PRIMARY KEY (articleId, userId)
  )`,
  sql`CREATE TABLE IF NOT EXISTS comments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
    authorId TEXT NOT NULL REFERENCES users,
    body TEXT NOT NULL,
    createdAt TEXT NOT NULL
  )`,
  sql`CREATE INDEX IF NOT EXISTS commentsByArticle ON comments (articleId)`,
];

/** The database once its tables exist. The factory runs once, and dependants get its value rather than its promise. */
export const DB = token("DB", {
  deps: [Database],
  async factory(db): Promise<Database> {
    await db.transaction(...TABLES);
    return db;
  },
});
