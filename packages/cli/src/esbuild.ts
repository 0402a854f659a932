export { discoverPlugin } from "./discovery/plugin.js";
