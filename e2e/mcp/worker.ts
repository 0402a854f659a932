import { toWorker } from "@di-http/itty";
import { app } from "./app.js";

export default toWorker(app);
