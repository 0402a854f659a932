import { defineModule } from "@di-http/http";
import { UserController } from "./user.controller.js";

export const UsersModule = defineModule({ name: "users", controllers: [UserController] });
