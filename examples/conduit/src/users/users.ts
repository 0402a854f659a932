import { Injectable } from "@di-http/core";
import { ResponseStatusError } from "@di-http/http";
import { sql, type Database, type Statement } from "../../../sql/database.js";
import { DB } from "../tables.js";
import { Passwords } from "./passwords.js";
import type { Login, Registration, UserChanges } from "./user.schemas.js";

export interface User {
  id: string;
  username: string;
  email: string;
  passwordHash: string;
  bio: string;
  image: string;
}

@Injectable([DB, Passwords])
export class Users {
  constructor(
    private readonly db: Database,
    private readonly passwords: Passwords,
  ) {}

  find(id: string): Promise<User | undefined> {
    return this.db.first(sql`SELECT * FROM users WHERE id = ${id}`);
  }

  async register({ username, email, password }: Registration["user"]): Promise<User> {
    return this.#save(sql`
      INSERT INTO users (id, username, email, passwordHash)
      VALUES (${crypto.randomUUID()}, ${username}, ${email}, ${await this.passwords.hash(password)})`);
  }

  async logIn({ email, password }: Login["user"]): Promise<User> {
    const user = await this.db.first<User>(sql`SELECT * FROM users WHERE email = ${email}`);
    if ((await this.passwords.matches(password, user?.passwordHash)) && user) return user;
    throw new ResponseStatusError(401, "email or password is invalid", { headers: { "WWW-Authenticate": "Token" } });
  }

  async change(user: User, changes: UserChanges["user"]): Promise<User> {
    if (!Object.keys(changes).length) throw new ResponseStatusError(422, "user: needs at least one field");
    const { username, email, password, bio, image } = changes;
    return this.#save(sql`
      UPDATE users SET
        username = coalesce(${username}, username),
        email = coalesce(${email}, email),
        passwordHash = coalesce(${password ? await this.passwords.hash(password) : null}, passwordHash),
        bio = coalesce(${bio === null ? "" : bio}, bio),
        image = coalesce(${image === null ? "" : image}, image)
      WHERE id = ${user.id}`);
  }

  /** The table's constraints say what is taken: looking first would let two requests at once both through. */
  async #save(write: Statement): Promise<User> {
    try {
      return (await this.db.first<User>(sql`${write} RETURNING *`))!;
    } catch (error) {
      const taken = /UNIQUE constraint failed: users\.(email|username)/.exec(String(error))?.[1];
      throw taken ? new ResponseStatusError(422, `user.${taken}: has already been taken`) : error;
    }
  }
}
