export { transaction, type Transaction, type TransactionOptions } from "./transaction.js";
export { afterCommit } from "./context.js";
