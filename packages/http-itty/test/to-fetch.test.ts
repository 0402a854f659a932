import { Container } from "@di-http/core";
import { contextOf, createApp, HOST_ENV, route } from "@di-http/http";
import { toFetch } from "@di-http/itty";
import { expect, test, vi } from "vitest";

function handler(request) {
  const { ip, scope } = contextOf(request);
  return { ip, region: scope.resolve(HOST_ENV).REGION };
}

const appOf = () => createApp({ container: new Container(), routes: [route({ method: "GET", path: "/", handler })] });
const request = () => new Request("http://localhost/", { headers: { "x-real-ip": "192.0.2.1" } });

test("further arguments are not taken for bindings", async () => {
  vi.stubEnv("REGION", "process");
  expect(await (await toFetch(appOf())(request(), { REGION: "argument" })).json()).toEqual({ region: "process" });
  vi.unstubAllEnvs();
});

test("env and ip", async () => {
  const fetch = toFetch(appOf(), { env: { REGION: "given" }, ip: ({ headers }) => headers.get("x-real-ip") });
  expect(await (await fetch(request())).json()).toEqual({ ip: "192.0.2.1", region: "given" });
  expect(await (await fetch(new Request("http://localhost/"))).json()).toEqual({ region: "given" });
});

test("mistakes name their cause", async () => {
  expect(() => toFetch(appOf(), { evn: {} })).toThrow("evn");
  expect(() => toFetch(appOf(), { ip: "x-real-ip" })).toThrow("ip is a function");
  await expect(toFetch(appOf())({ req: { raw: request() } })).rejects.toThrow("c.req.raw");
});
