import { listen } from "@di-http/express";
import { Database } from "../../../sql/database.js";
import { SqliteFile } from "../../../sql/sqlite-file.js";
import { app } from "../app.js";
import { JWT_SECRET } from "../users/tokens.js";

app.container
  .registerFactory(Database, () => new SqliteFile(process.env.DATABASE_PATH || "conduit.sqlite"))
  .registerValue(JWT_SECRET, process.env.JWT_SECRET);

const { url } = await listen(app, { port: process.env.PORT || 3000 });

console.log(`Conduit API at ${url}/api`);
console.log(`Docs at ${url}/api/docs`);
