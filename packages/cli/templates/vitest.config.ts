import { diHttp } from "@di-http/cli/vite";
import { defineConfig } from "vitest/config";

// diHttp() compiles decorators, which Vitest would leave as they are.
export default defineConfig({ plugins: [diHttp()] });
