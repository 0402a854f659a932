import { defineModule } from "@di-http/http";
import { GreetingController } from "./controller.js";

export const Greetings = defineModule({ name: "greetings", controllers: [GreetingController] });
