import { Injectable } from "@di-http/core";
import {
  contextOf,
  Controller,
  GET,
  type HttpRequest,
  type Next,
  POST,
  Produces,
  Public,
  REQUEST,
  RequestBody,
  sse,
  Use,
} from "@di-http/http";
import * as v from "valibot";
import { Journal } from "./journal.js";

const pause = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

@Injectable({ deps: [Journal, REQUEST], lifetime: "scoped" })
class Unit {
  readonly visitors: string[] = [];

  constructor(
    private readonly journal: Journal,
    readonly request: HttpRequest,
  ) {
    journal.note("opened");
  }

  note(entry: string): void {
    this.journal.note(entry);
  }

  async [Symbol.asyncDispose]() {
    await pause(1);
    this.note("disposed");
  }
}

@Injectable({ deps: [Unit], lifetime: "scoped" })
class Faulty {
  constructor(private readonly unit: Unit) {}

  [Symbol.dispose]() {
    this.unit.note("disposing the dependant");
    throw new Error("broken disposer");
  }
}

@Injectable({ deps: [Unit], lifetime: "scoped" })
class Visitor {
  constructor(private readonly unit: Unit) {}

  handle(_request: HttpRequest, next: Next) {
    this.unit.visitors.push("middleware");
    return next();
  }
}

@Controller({ prefix: "/scope", deps: [Unit], lifetime: "scoped" })
@Public()
export class ScopeController {
  constructor(private readonly unit: Unit) {}

  @GET("/request")
  request(request: HttpRequest) {
    return { same: this.unit.request === request, sample: this.unit.request.headers["x-sample"] };
  }

  @POST("/shared")
  @Use(Visitor)
  @RequestBody(v.string())
  shared(request: HttpRequest) {
    return [...contextOf(request).scope.resolve(Unit).visitors, "handler"];
  }

  @GET("/failing")
  failing() {
    throw new Error("broken handler");
  }

  @GET("/faulty")
  faulty(request: HttpRequest) {
    contextOf(request).scope.resolve(Faulty);
    return "answered";
  }

  @GET("/background")
  background(request: HttpRequest) {
    contextOf(request).waitUntil(pause(10).then(() => this.unit.note("worked")));
    return "answered";
  }

  @GET("/failing-background")
  failingBackground(request: HttpRequest) {
    contextOf(request).waitUntil(Promise.reject(new Error("broken work")));
    return "answered";
  }

  @GET("/stream")
  @Produces("text/plain")
  async *stream() {
    yield "a";
    await pause(5);
    this.unit.note("streaming");
    yield "b";
  }

  @GET("/broken-stream")
  @Produces("text/plain")
  async *brokenStream() {
    yield "a";
    await pause(5);
    throw new Error("broken stream");
  }

  @GET("/endless")
  @Produces("text/event-stream")
  endless(request: HttpRequest) {
    const { signal } = contextOf(request);
    const { unit } = this;
    async function* ticks() {
      try {
        for (;;) {
          yield "tick";
          await pause(5);
        }
      } finally {
        unit.note(`closed, aborted: ${signal.aborted}`);
      }
    }
    return sse(ticks());
  }

  /** Waits to be left. */
  @GET("/waiting")
  async waiting(request: HttpRequest) {
    const { signal } = contextOf(request);
    for (let waits = 0; !signal.aborted && waits < 400; waits++) await pause(5);
    this.unit.note(`aborted: ${signal.aborted}`);
  }
}
