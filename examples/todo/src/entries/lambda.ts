import { toLambda } from "@di-http/lambda";
import { Database } from "../../../sql/database.js";
import { SqliteFile } from "../../../sql/sqlite-file.js";
import { app } from "../app.js";

// Each execution environment has its own /tmp and loses it when it is retired, and the todos with it.
// To keep them, register a Database that reaches a server.
app.container.registerFactory(Database, () => new SqliteFile(process.env.DATABASE_PATH || "/tmp/todos.sqlite"));

export const handler = toLambda(app);
