// What an adapter for a new host needs. docs/extending/adapters.md shows one.
export { connect } from "./app/connect.js";
export type { Dispatcher } from "./app/dispatcher.js";
export { Exchange } from "./pipeline/exchange.js";
export type { Chunks, Content } from "./protocol/content.js";
export { readBody } from "./request/bytes.js";
export { isChunks, type Reply } from "./response/reply.js";
