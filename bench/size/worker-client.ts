import { contract, createClient } from "@di-http/contract";
import * as v from "valibot";

const Todo = v.object({ id: v.number(), title: v.string(), due: v.date() });

const TodoApi = contract("/todos", {
  read: { method: "GET", path: "/:id", params: v.object({ id: v.number() }), response: Todo },
});

export default {
  async fetch(_request: Request, { TODOS }: { TODOS: { fetch: typeof fetch } }): Promise<Response> {
    const api = createClient(TodoApi, { baseUrl: "https://todos.example", fetch: TODOS.fetch.bind(TODOS) });
    const { data, error } = await api.read({ params: { id: 1 } });
    if (error) throw error;
    return new Response(`${data.title}, ${data.due.getUTCFullYear()}`);
  },
};
