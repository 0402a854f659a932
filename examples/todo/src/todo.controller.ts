import { Controller, ControllerSchema, ResponseStatusError, type Requests } from "@di-http/http";
import { TodoApi } from "./todo.contract.js";
import type { Todo } from "./todo.schemas.js";
import { Todos } from "./todos.js";

type Api = Requests<typeof TodoApi>;

function notFound(id: number): never {
  throw new ResponseStatusError(404, `There is no todo ${id}.`);
}

@Controller({ contract: TodoApi, deps: [Todos] })
@ControllerSchema({ title: "Todos" })
export class TodoController {
  constructor(private readonly todos: Todos) {}

  list({ query }: Api["list"]): Promise<Todo[]> {
    return this.todos.list(query);
  }

  async create({ query, headers, body }: Api["create"]): Promise<Todo> {
    const key = headers["idempotency-key"];
    const todo = await (query.restore ? this.todos.restore(query.restore, body, key) : this.todos.add(body, key));
    if (!todo) throw new ResponseStatusError(410, "The todo that this key added has been removed.");
    return todo;
  }

  async read({ params }: Api["read"]): Promise<Todo> {
    return (await this.todos.find(params.id)) ?? notFound(params.id);
  }

  async update({ params, headers, body }: Api["update"]): Promise<Todo> {
    return (await this.todos.change(params.id, body, headers["idempotency-key"])) ?? notFound(params.id);
  }

  async remove({ params, headers }: Api["remove"]): Promise<void> {
    if (!(await this.todos.remove(params.id, headers["idempotency-key"]))) notFound(params.id);
  }
}
