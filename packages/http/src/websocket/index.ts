export type { SocketClose, Socket, WebSocketOptions } from "./socket.js";
export { webSocket } from "./web-socket.js";
