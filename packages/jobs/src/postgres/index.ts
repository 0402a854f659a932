export { postgres, type PostgresOptions } from "./backend.js";
