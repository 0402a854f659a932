import { listen } from "@di-http/express";
import { Database } from "../../../sql/database.js";
import { SqliteFile } from "../../../sql/sqlite-file.js";
import { app } from "../app.js";

app.container.registerFactory(Database, () => new SqliteFile(process.env.DATABASE_PATH || "todos.sqlite"));

const { url } = await listen(app, { port: process.env.PORT || 3000 });

console.log(`Todo API at ${url}`);
for (const { method, path, hidden } of app.routes) if (!hidden) console.log(`  ${method.padEnd(6)} ${path}`);
console.log(`Docs at ${url}/docs`);
