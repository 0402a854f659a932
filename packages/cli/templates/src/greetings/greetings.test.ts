import { createApp } from "@di-http/http";
import { testApp } from "@di-http/testing";
import { expect, test } from "vitest";
import { Greetings } from "./module.js";

const app = createApp({ modules: [Greetings] });

test("a visitor is greeted by name", async () => {
  await using t = await testApp(app);

  const response = await t.fetch("/greetings/world");
  expect(await response.json()).toEqual({ message: "Hello, world!" });
});

test("a name that is too long is refused", async () => {
  await using t = await testApp(app);

  const response = await t.fetch(`/greetings/${"a".repeat(41)}`);
  expect(response.status).toBe(400);
});
