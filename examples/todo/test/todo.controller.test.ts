import { testApp, testUnit } from "@di-http/testing";
import { expect, test, vi } from "vitest";
import { app } from "../src/app.js";
import { TodoApi } from "../src/todo.contract.js";
import { TodoController } from "../src/todo.controller.js";
import { Todos } from "../src/todos.js";

const withTodos = (fake) => testApp(app, { override: (container) => container.registerValue(Todos, fake) });

test("a handler is a plain method", async () => {
  const { unit, mockOf } = await testUnit(TodoController, { mock: vi.fn });
  mockOf(Todos).find.mockResolvedValue(undefined);
  await expect(unit.read({ params: { id: 7 } })).rejects.toMatchObject({ status: 404 });
});

test("a fake replaces the service, so no database is needed", async () => {
  const list = vi.fn(async () => [{ id: 1, title: "Rest", done: false, owner: "undeclared" }]);
  await using t = await withTodos({ list });
  const response = await t.fetch("/todos?done=false");

  expect(list).toHaveBeenCalledWith({ done: false, limit: 100, offset: 0 });
  expect(await response.json()).toEqual([{ id: 1, title: "Rest", done: false }]);
});

test("the client calls the app in process", async () => {
  await using t = await withTodos({ find: async () => undefined });
  const { error } = await t.client(TodoApi).read({ params: { id: 7 } });

  expect(error).toMatchObject({ status: 404, detail: "There is no todo 7." });
});
