import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["e2e/frameworks/*.check.ts"], testTimeout: 300_000, hookTimeout: 120_000 },
});
