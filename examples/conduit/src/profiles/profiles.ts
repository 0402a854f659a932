import { Injectable } from "@di-http/core";
import { sql, type Database, type Statement } from "../../../sql/database.js";
import { notFound } from "../errors.js";
import { DB } from "../tables.js";
import type { User } from "../users/users.js";
import type { Profile } from "./profile.schemas.js";

export type ProfileRow = Omit<Profile, "following"> & { following: 0 | 1 };

/** For any query that reads `users`: the columns of a profile, as `viewer` sees it. */
export function profileColumns(viewer: User | undefined): Statement {
  return sql`username, bio, image,
    EXISTS (SELECT 1 FROM follows WHERE followerId = ${viewer?.id} AND followedId = users.id) AS following`;
}

export function toProfile({ username, bio, image, following }: ProfileRow): Profile {
  return { username, bio, image, following: following === 1 };
}

@Injectable([DB])
export class Profiles {
  constructor(private readonly db: Database) {}

  read(username: string, viewer: User | undefined): Promise<Profile> {
    return this.#readAfter([], username, viewer);
  }

  follow(username: string, follower: User): Promise<Profile> {
    const write = sql`INSERT OR IGNORE INTO follows SELECT ${follower.id}, id FROM users WHERE username = ${username}`;
    return this.#readAfter([write], username, follower);
  }

  unfollow(username: string, follower: User): Promise<Profile> {
    const write = sql`
      DELETE FROM follows
      WHERE followerId = ${follower.id} AND followedId = (SELECT id FROM users WHERE username = ${username})`;
    return this.#readAfter([write], username, follower);
  }

  async #readAfter(writes: Statement[], username: string, viewer: User | undefined): Promise<Profile> {
    const read = sql`SELECT ${profileColumns(viewer)} FROM users WHERE username = ${username}`;
    const [row] = await this.db.transaction<ProfileRow>(...writes, read);
    return toProfile(row ?? notFound("profile"));
  }
}
