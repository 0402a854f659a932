import { Agent, get } from "node:http";
import { text } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { inject, Injectable } from "@di-http/core";
import { Controller, GET, REQUEST, type HttpRequest } from "@di-http/http";
import { expect, onTestFinished, test } from "vitest";
import { Books, LEASE } from "./books.js";
import { lambda, nodeHosts, worker, type Served } from "./hosts.js";

const REQUESTS = 10_000;
const AT_ONCE = 100;

/** A wait that differs from one request to the next, so that they overtake each other. */
async function dawdle(id: unknown, step: number): Promise<void> {
  for (let turns = (Number(id) * step) % 5; turns > 0; turns--) await (turns % 2 ? nextTurn() : undefined);
}

@Injectable({ lifetime: "scoped" })
class Session {
  readonly request = inject(REQUEST);
  readonly lease = inject(LEASE);
  note: unknown;
}

let inside = 0;
let mostInside = 0;

@Controller({ lifetime: "scoped", deps: [Session, "account"] })
class Whoami {
  constructor(
    readonly session: Session,
    readonly account: unknown,
  ) {}

  @GET("/:id") async get({ params, query, principal }: HttpRequest) {
    mostInside = Math.max(mostInside, ++inside);
    this.session.note ??= params.id;
    await dawdle(params.id, 3);
    inside--;
    const { request, note, lease } = this.session;
    return [params.id, query.id, principal, request.principal, this.account, note, lease.disposals];
  }
}

/** Node's own client is several times as quick as its `fetch`. */
function clientOf({ port, fetch }: Served): (path: string, headers: Record<string, string>) => Promise<string> {
  if (!port) return async (path, headers) => (await fetch(path, { headers })).text();
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  return (path, headers) =>
    new Promise((resolve, reject) =>
      get({ host: "127.0.0.1", port, path, headers, agent }, (response) => resolve(text(response))).on("error", reject),
    );
}

test.each([...nodeHosts.filter(({ name }) => !name.startsWith("toExpress")), worker, lambda])(
  "10,000 interleaved requests never see each other's scope or principal, on $name",
  async (host) => {
    const books = new Books();
    mostInside = 0;
    books.container.registerFactory(
      "account",
      async () => {
        const request = inject(REQUEST);
        await dawdle(request.params.id, 2);
        return request.headers["x-user"];
      },
      { lifetime: "scoped" },
    );
    const authenticate = async ({ headers }: HttpRequest) => {
      await dawdle(headers["x-user"], 1);
      return { id: headers["x-user"] };
    };
    const ask = clientOf(await host.serve(Whoami, books, { auth: [authenticate] }));

    const wrong: string[] = [];
    let sent = 0;
    const client = async () => {
      while (sent < REQUESTS) {
        const id = String(sent++);
        const answer = await ask(`/${id}?id=${id}`, { "x-user": id });
        if (answer !== JSON.stringify([id, id, { id }, { id }, id, id, 0])) wrong.push(`${id} got ${answer}`);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, client));

    expect(wrong.slice(0, 5)).toEqual([]);
    expect(mostInside).toBeGreaterThan(1);
    await books.balance(REQUESTS);
  },
);
