import { contract, createClient, problemType } from "@di-http/contract";
import { Container } from "@di-http/core";
import { contextOf, Controller, createApp } from "@di-http/http";
import { testFetch } from "@di-http/itty";
import { MutationObserver, QueryClient } from "@tanstack/query-core";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { dataOf, queryOf } from "../src/tanstack-query.js";

const Id = v.object({ id: v.bigint() });
const Todo = v.object({ title: v.string(), due: v.date() });
const NoSuchTodo = problemType("no-such-todo", { status: 404, title: "No such todo", data: Id });
const TodoApi = contract("/todos", {
  read: { method: "GET", path: "/:id", params: Id, response: Todo, errors: [NoSuchTodo] },
  save: { method: "PUT", path: "/:id", params: Id, body: Todo },
  wait: { method: "GET", path: "/" },
});

@Controller({ contract: TodoApi })
class Todos {
  todos = new Map([[1n, { title: "first", due: new Date(0) }]]);
  journal = [];

  read({ params: { id } }) {
    this.journal.push(id);
    if (!this.todos.has(id)) throw new NoSuchTodo({ id });
    return this.todos.get(id);
  }

  save({ params, body }) {
    this.todos.set(params.id, body);
  }

  async wait(request) {
    this.journal.push("begun");
    await new Promise((resolve) => contextOf(request).signal.addEventListener("abort", resolve));
    this.journal.push("aborted");
  }
}

function setUp() {
  const app = createApp({ container: new Container(), controllers: [Todos] });
  const api = createClient(TodoApi, { baseUrl: "http://localhost", fetch: testFetch(app) });
  const queries = new QueryClient({ defaultOptions: { queries: { staleTime: Infinity, retryDelay: 0 } } });
  const read = (id) => queries.fetchQuery(queryOf("todo", api.read, { params: { id } }));
  return { api, queries, read, journal: app.container.resolve(Todos).journal };
}

test("a query is cached until a mutation invalidates it", async () => {
  const { api, queries, read, journal } = setUp();
  expect([await read(1n), await read(1n)]).toEqual(Array(2).fill({ title: "first", due: new Date(0) }));
  expect(journal).toEqual([1n]);
  await new MutationObserver(queries, {
    mutationFn: (body) => dataOf(api.save({ params: { id: 1n }, body })),
    onSuccess: () => queries.invalidateQueries({ queryKey: ["todo"] }),
  }).mutate({ title: "second", due: new Date(1) });
  expect(await read(1n)).toEqual({ title: "second", due: new Date(1) });
});

test("a problem is the query's error, and is not asked for again", async () => {
  const { read, journal } = setUp();
  await expect(read(2n)).rejects.toBeInstanceOf(NoSuchTodo);
  expect(journal).toEqual([2n]);
});

test("cancelling a query aborts its request", async () => {
  const { api, queries, journal } = setUp();
  void queries.prefetchQuery(queryOf("waiting", api.wait, {}));
  await vi.waitUntil(() => journal.length, 5000);
  await queries.cancelQueries();
  await vi.waitFor(() => expect(journal).toEqual(["begun", "aborted"]), 5000);
});
