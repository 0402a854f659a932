// Gives a fresh clone secrets of its own, since no secret has a default.
import { randomBytes } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";

const missing = ["AUTH_SECRET", "WEBHOOK_SECRET"].filter((name) => !process.env[name]);

if (missing.length && !existsSync(".env")) {
  const lines = missing.map((name) => `${name}=${randomBytes(32).toString("hex")}\n`);
  writeFileSync(".env", lines.join(""), { mode: 0o600 });
  console.error(`Wrote a random ${missing.join(" and ")} to .env`);
}
