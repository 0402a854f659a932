import assert from "node:assert/strict";
import { contract } from "@di-http/contract";
import { Injectable } from "@di-http/core";
import { contextOf, Controller, createApp, GET, POST, type HttpRequest } from "@di-http/http";
import { Consume, queue, type Job, type Queue } from "@di-http/jobs";
import { testApp, testUnit } from "@di-http/testing";
import type { Request, Response } from "express";
import * as v from "valibot";
import { Greeter } from "./app.js";

const Visits = queue("visits", v.string());

@Controller({ deps: [Visits] })
class Door {
  constructor(private readonly visits: Queue<typeof Visits>) {}

  @POST()
  knock(request: HttpRequest) {
    contextOf(request).waitUntil(this.visits.add(request.principal!.id!));
  }
}

@Controller("/back")
class BackDoor {
  @GET()
  look(_request: Request, response: Response) {
    response.send("locked");
  }
}

@Injectable([Greeter])
class Host {
  constructor(private readonly greeter: Greeter) {}

  @Consume(Visits)
  receive({ data }: Pick<Job<typeof Visits>, "data">) {
    this.greeter.greet(data);
  }
}

/** Throws unless `@di-http/testing` works with a runner's mocks, both in process and through Express. */
export async function checkTesting(mock: () => { mock: { calls: unknown[] } }): Promise<void> {
  const { unit, mockOf } = await testUnit(Host, { mock });
  unit.receive({ data: "unit" });
  assert.equal(mockOf(Greeter).greet.mock.calls.length, 1);

  for (const controllers of [[Door], [Door, BackDoor]]) {
    const greeted: string[] = [];
    await using t = await testApp(createApp({ controllers, jobs: [Host] }), {
      override: (container) => container.registerValue(Greeter, { greet: (name) => String(greeted.push(name)) }),
      principal: { id: "guest" },
    });
    await t.client(contract("/", { knock: { method: "POST" } })).knock();
    await t.settled();
    assert.equal(greeted.join(), "guest");
    assert.match(await (await t.fetch("/back")).text(), controllers.length > 1 ? /^locked$/ : /No route matches/);
  }
}
