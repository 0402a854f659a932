export { diHttp } from "./vite/plugin.js";
