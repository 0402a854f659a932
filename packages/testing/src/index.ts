export { testApp } from "./test-app.js";
export { testUnit, type TestUnit, type TestUnitOptions } from "./test-unit.js";
export type { Mocked } from "./stand-in.js";
export type { TestApp, TestAppOptions } from "./types.js";
