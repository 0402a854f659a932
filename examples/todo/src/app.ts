import { createApp, health } from "@di-http/http";
import { docs } from "@di-http/openapi";
import { TodoController } from "./todo.controller.js";

/** The whole API but for its `Database`, which each file in entries/ registers. */
export const app = createApp({
  controllers: [TodoController],
  routes: [docs({ title: "Todos", version: "1.0.0" }), health()],
});
