import {
  Controller,
  ControllerSchema,
  DELETE,
  GET,
  PATCH,
  POST,
  RequestBody,
  RequestParam,
  RequestQuery,
  ResponseBody,
  ResponseStatusError,
  RouteSchema,
  type HttpRequest,
} from "@di-http/http";
import * as v from "valibot";
import { NewTodo, Todo, TodoChanges, TodoFilter, TodoId } from "./todo.schemas.js";
import { Todos } from "./todos.js";

const NOT_FOUND = { statusCode: 404, description: "There is no such todo." };

function notFound(id: number): never {
  throw new ResponseStatusError(404, `There is no todo ${id}.`);
}

@Controller({ prefix: "/todos", deps: [Todos] })
@ControllerSchema({ title: "Todos" })
export class TodoController {
  constructor(private readonly todos: Todos) {}

  @GET()
  @RouteSchema({ summary: "List todos, oldest first" })
  @RequestQuery(TodoFilter)
  @ResponseBody(v.array(Todo))
  list({ query }: HttpRequest<{ query: TodoFilter }>): Promise<Todo[]> {
    return this.todos.list(query);
  }

  @POST()
  @RouteSchema({ summary: "Add a todo" })
  @RequestBody(NewTodo)
  @ResponseBody(Todo, { status: 201 })
  create({ body }: HttpRequest<{ body: NewTodo }>): Promise<Todo> {
    return this.todos.add(body);
  }

  @GET("/:id")
  @RouteSchema({ summary: "Read a todo", responses: [NOT_FOUND] })
  @RequestParam(TodoId)
  @ResponseBody(Todo)
  async read({ params }: HttpRequest<{ params: typeof TodoId }>): Promise<Todo> {
    return (await this.todos.find(params.id)) ?? notFound(params.id);
  }

  @PATCH("/:id")
  @RouteSchema({ summary: "Change a todo", responses: [NOT_FOUND] })
  @RequestParam(TodoId)
  @RequestBody(TodoChanges)
  @ResponseBody(Todo)
  async update({ params, body }: HttpRequest<{ params: typeof TodoId; body: TodoChanges }>): Promise<Todo> {
    return (await this.todos.change(params.id, body)) ?? notFound(params.id);
  }

  @DELETE("/:id")
  @RouteSchema({ summary: "Remove a todo", responses: [{ statusCode: 204, description: "It is gone." }, NOT_FOUND] })
  @RequestParam(TodoId)
  async remove({ params }: HttpRequest<{ params: typeof TodoId }>): Promise<void> {
    if (!(await this.todos.remove(params.id))) notFound(params.id);
  }
}
