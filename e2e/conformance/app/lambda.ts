import { toLambda } from "@di-http/lambda";
import { createConformanceApp } from "./index.js";

export const app = createConformanceApp();
export const handler = toLambda(app);
