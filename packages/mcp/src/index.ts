export { mcp, type McpOptions } from "./module.js";
export { Tool, type ToolOptions } from "./tool.js";
