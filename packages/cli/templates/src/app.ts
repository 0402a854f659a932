import { createApp, health } from "@di-http/http";
import { Greetings } from "./greetings/module.js";

export const app = createApp({ modules: [Greetings], routes: [health()] });
