import { toWorker } from "@di-http/itty";
import { createConformanceApp } from "./index.js";

export default toWorker(createConformanceApp());
