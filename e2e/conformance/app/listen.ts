import { listen } from "@di-http/express";
import { createConformanceApp } from "./index.js";

const { url } = await listen(createConformanceApp(), { port: 0, signals: false });
console.log(url);
