import { contract, createClient, openApiContract, problemType } from "@di-http/contract";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { plainServer, sending } from "./plain-server.js";
import { serve } from "./serve.js";

describe.each([
  ["contract", contract],
  ["openApiContract", openApiContract],
])("the client of a %s", (_, make) => {
  async function calling(endpoint, answer?, options = {}) {
    const { baseUrl, seen } = await plainServer(answer);
    const api = createClient(make("/", { call: { method: "GET", ...endpoint } }), { baseUrl, ...options });
    return { call: api.call, seen };
  }

  test.each([
    ["/", "/shelves/", "/shelves/"],
    ["/shelves/", undefined, "/shelves/"],
    ["/shelves", "/:id/", "/shelves/7/"],
    ["/shelves", "/*id/", "/shelves/7/"],
    ["/shelves", "/", "/shelves"],
  ])("sends %s and %s as %s, which di-http serves too", async (prefix, path, url) => {
    const Api = make(prefix, { add: { method: "POST", path } });
    const { baseUrl, seen } = await plainServer();
    await createClient(Api, { baseUrl }).add({ params: { id: 7 } });
    expect(seen[0].url).toBe(url);
    const { api } = await serve(Api, { add: ({ params }) => [params.id].flat().join("/") });
    expect((await api.add({ params: { id: 7 } })).data).toBe(path?.includes("id") ? "7" : "");
  });

  test("spells line breaks plainly in a query and a form", async () => {
    const Text = v.object({ Body: v.string() });
    const { call, seen } = await calling({ method: "POST", query: Text, type: "form", body: Text });
    await call({ query: { Body: "a\nb" }, body: { Body: "a\r\nb" } });
    expect(seen).toMatchObject([{ url: "/?Body=a%0Ab", body: "Body=a%0D%0Ab" }]);
  });

  describe("at a redirect", () => {
    const write = { method: "POST", path: "/a", body: v.string(), response: v.string() };
    const moving = (status, location) => (response, request) =>
      request.url === "/a"
        ? response.writeHead(status, { location }).end()
        : sending('"ok"', "application/json")(response);

    test.each([
      [301, "/a/"],
      [301, "/b"],
      [302, "/a/"],
    ])("does not lose a POST to a %d to %s", async (status, location) => {
      const { call, seen } = await calling(write, moving(status, location));
      const { error, response } = await call({ body: "x" });
      expect([error.status, response.headers.get("location"), seen.length]).toEqual([status, location, 1]);
    });

    test.each([
      ["POST", 303, "GET", ""],
      ["POST", 307, "POST", '"x"'],
      ["POST", 308, "POST", '"x"'],
      ["PUT", 301, "PUT", '"x"'],
    ])("follows a %s's %d with %s", async (method, status, next, body) => {
      const { call, seen } = await calling({ ...write, method }, moving(status, "b"), {
        headers: { authorization: "t" },
      });
      const { data, response } = await call({ body: "x" });
      expect([data, response.redirected]).toEqual(["ok", true]);
      expect(seen[1]).toMatchObject({ method: next, url: "/b", body, headers: { authorization: "t" } });
    });

    test("takes a 302 to another page as an answer only from di-http", async () => {
      const { data, error } = await (await calling(write, moving(302, "/b"))).call({ body: "x" });
      expect(data ?? error.status).toBe(make === contract ? "ok" : 302);
    });

    test("shows no credentials to another origin", async () => {
      const other = await plainServer();
      const headers = { authorization: "t", cookie: "a=b" };
      await (await calling(write, moving(307, other.baseUrl), { headers })).call({ body: "x" });
      expect(other.seen[0].body).toBe('"x"');
      expect(Object.keys(other.seen[0].headers).filter((name) => name in headers)).toEqual([]);
    });

    test("gives up on a circle", async () => {
      const { call, seen } = await calling(write, moving(308, "/a"));
      expect([(await call({ body: "x" })).error.status, seen.length]).toEqual([308, 21]);
    });
  });

  test("reads a string that is sent as text/plain", async () => {
    const { call } = await calling({ response: v.string() }, sending("pong", "Text/Plain;charset=UTF-8"));
    expect(await call()).toMatchObject({ data: "pong", error: undefined });
  });

  test("reads a time with no offset as UTC, in any zone", async () => {
    vi.stubEnv("TZ", "Asia/Tokyo");
    onTestFinished(() => void vi.unstubAllEnvs());
    const times = [
      "2024-03-01T10:00:00",
      "2024-03-01 10:00",
      "2024-03-01t10:00:00.0000000",
      "2024-03-01T12:00:00+02:00",
    ];
    const { call } = await calling({ response: v.array(v.date()) }, sending(JSON.stringify(times), "application/json"));
    expect((await call()).data).toEqual(times.map(() => new Date("2024-03-01T10:00:00Z")));
  });

  test.each([
    ["attachment; filename=a.pdf", "a.pdf"],
    ["attachment;FileName = a b.pdf ; size=3", "a b.pdf"],
    ['attachment; filename="a \\"b\\"; filename=c.pdf"', 'a "b"; filename=c.pdf'],
    ["attachment; filename*=utf-8'de'%E2%82%AC.pdf; filename=\"EUR.pdf\"", "€.pdf"],
    ["attachment; filename*=iso-8859-1''%A3.pdf", "£.pdf"],
    ["attachment; filename*=UTF-8''100%.pdf", "100%.pdf"],
    [`attachment; filename="${Buffer.from("é€.pdf").toString("latin1")}"`, "é€.pdf"],
    ["attachment; x-filename=a.pdf", ""],
  ])("names a file by %s", async (disposition, name) => {
    const answer = (response) =>
      response.writeHead(200, { "content-disposition": disposition }).end(Buffer.from("pdf"));
    expect((await (await calling({ response: v.file() }, answer)).call()).data.name).toBe(name);
  });

  test("reads events as the HTML standard says, wherever the stream is cut", async () => {
    const stream =
      "\ufeffid: 1\revent: a\rdata: x\r\rdata:y\r\ndata\r\n\r\nid: 2\n\nid: 3\0\ndata:  z\n\nid\ndata: w\r\rdata: cut";
    const bytes = new TextEncoder().encode(stream);
    const Api = make("/", { watch: { method: "GET", produces: "text/event-stream", response: v.string() } });
    for (let cut = 0; cut < bytes.length; cut++) {
      const body = ReadableStream.from([bytes.subarray(0, cut), bytes.subarray(cut)]);
      const fetch = () => new Response(body, { headers: { "content-type": "text/event-stream" } });
      const events = [];
      for await (const event of (await createClient(Api, { baseUrl: "", fetch }).watch()).data) events.push(event);
      expect(events).toEqual([
        { id: "1", event: "a", data: "x" },
        { id: "1", data: "y\n" },
        { id: "2", data: " z" },
        { id: "", data: "w" },
      ]);
    }
  });

  test("gives an event that ends in CR without waiting for more", async () => {
    const answer = (response) => response.writeHead(200, { "content-type": "text/event-stream" }).write("data: a\r\r");
    const events = (await (await calling({ produces: "text/event-stream" }, answer)).call()).data;
    expect((await events.next()).value).toEqual({ data: "a" });
    await events.return();
  });

  test("reads a JSON number as a bigint exactly, or not at all", async () => {
    const read = async (text) =>
      (await calling({ response: v.array(v.bigint()) }, sending(text, "application/json"))).call();
    expect((await read("[7]")).data).toEqual([7n]);
    const long = read("[1234567890123456789]");
    if (make === contract) await expect(long).rejects.toThrow("cannot be read as an exact bigint");
    else expect((await long).data).toEqual([1234567890123456789n]);
  });

  test("knows a problem type in an answer that has no title", async () => {
    const Gone = problemType("gone", { status: 410, title: "Gone for good" });
    const { call } = await calling({ errors: [Gone] }, sending('{"type":"gone"}', "application/problem+json", 410));
    expect((await call()).error).toEqual(new Gone());
  });
});

test.each([
  ["no-such-todo", "NoSuchTodo"],
  ["https://example.com/problems/out_of_credit/", "OutOfCredit"],
  ["urn:shop:soldOut", "SoldOut"],
])("the class of the problem type %s is named %s", (type, name) => {
  expect(problemType(type, { status: 400, title: "No" }).name).toBe(name);
});
