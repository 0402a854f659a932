// What every host does alike is in e2e/conformance/cases/protection.ts.
import { Container } from "@di-http/core";
import { listen } from "@di-http/express";
import { Controller, cors, createApp, csrf, GET, route, secureHeaders } from "@di-http/http";
import { webSocket } from "@di-http/http/websocket";
import { describe, expect, onTestFinished, test } from "vitest";
import { connect } from "../../../test/support/socket.js";
import { serve } from "./serve.js";

const routes = [route({ method: "POST", handler: () => "done" })];

async function start(options, listenOptions = {}) {
  const { url, close } = await listen(createApp({ container: new Container(), ...options }), {
    port: 0,
    ...listenOptions,
  });
  onTestFinished(close);
  return url;
}

describe("csrf", () => {
  test.each([
    ["http://shop.test", "http://shop.test", 200],
    ["http://shop.test", "https://shop.test", 200],
    ["https://shop.test", "http://shop.test", 403],
    ["https://shop.test", "https://shop.test:8443", 403],
    ["https://shop.test", "https://www.shop.test", 403],
  ])("with Origin alone, %s answers a page on %s with %i", async (own, origin, status) => {
    const { call } = serve({ routes, middleware: [csrf()] });
    expect((await call(`${own}/`, { method: "POST", headers: { origin } })).status).toBe(status);
  });

  test("behind a trusted proxy that ends TLS, a page on plain http is another origin", async () => {
    const url = await start({ routes, middleware: [csrf()] }, { trustProxy: 1 });
    const statusFor = async (origin) =>
      (await fetch(url, { method: "POST", headers: { origin, "x-forwarded-proto": "https" } })).status;
    expect([await statusFor(url.replace("http", "https")), await statusFor(url)]).toEqual([200, 403]);
  });

  test.each([
    ["text", "https://a.test"],
    ["a pattern", /^https:\/\/a\.test$/g],
    ["a list", ["https://z.test", /^https:\/\/a\.test$/]],
    ["an async test", async (origin, { method }) => origin !== "https://b.test" && method === "POST"],
  ])("origin may be %s", async (_, origin) => {
    const { call } = serve({ routes, middleware: [csrf({ origin })] });
    const statuses = [];
    for (const sent of ["https://a.test", "https://a.test", "https://b.test", "null"])
      statuses.push(
        (await call("/", { method: "POST", headers: { origin: sent, "sec-fetch-site": "cross-site" } })).status,
      );
    expect(statuses).toEqual([200, 200, 403, 403]);
  });

  test("an open cors() grants nothing, and lets the page read the refusal", async () => {
    const { call } = serve({ routes, middleware: [cors(), csrf()] });
    const { status, headers } = await call("/", { method: "POST", headers: { origin: "https://b.test" } });
    expect([status, headers.get("access-control-allow-origin")]).toEqual([403, "*"]);
  });

  test("a WebSocket's own list of origins decides its handshake", async () => {
    const handler = () => webSocket({ origin: "https://a.test", open: (socket) => socket.send("hello") });
    const url = await start({ routes: [route({ method: "GET", handler })], middleware: [secureHeaders(), csrf()] });
    const from = (origin) => connect(url, { origin, headers: { "sec-fetch-site": "cross-site" } });
    const friend = await from("https://a.test");
    expect(await friend.next()).toBe("hello");
    friend.ws.close();
    await expect(from("https://b.test")).rejects.toThrow(/403/);
  });

  test.each([
    [{ origins: [] }, /not "origins"/],
    [{ origin: "*" }, /would refuse nothing/],
    [{ origin: "https://a.test/" }, /not "https:\/\/a.test\/"/],
    [{ origin: ["a.test"] }, /not "a.test"/],
    [{ origin: [undefined] }, /not undefined/],
  ])("it refuses %o", (options, message) => {
    expect(() => csrf(options)).toThrow(message);
  });
});

describe("secureHeaders", () => {
  test("options add, replace and remove headers, on a 404 too and beside those of cors", async () => {
    const options = {
      contentSecurityPolicy: `
        default-src 'self';
        img-src *`,
      permissionsPolicy: "camera=()",
      strictTransportSecurity: false,
      xFrameOptions: undefined,
    };
    const { status, headers } = await serve({ middleware: [secureHeaders(options), cors()] }).call("/nowhere");
    expect(status).toBe(404);
    expect(Object.fromEntries(headers)).toMatchObject({
      "content-security-policy": "default-src 'self'; img-src *",
      "permissions-policy": "camera=()",
      "x-frame-options": "SAMEORIGIN",
      "access-control-allow-origin": "*",
    });
    expect(headers.has("strict-transport-security")).toBe(false);
  });

  test("a handler that has Express's response gets them, and may change them", async () => {
    @Controller()
    class Pages {
      @GET("/sent")
      sent(_request, response) {
        response.set("X-Frame-Options", "DENY").send("page");
      }

      @GET("/returned")
      returned(_request, response) {
        response.set("X-Frame-Options", "DENY");
        return "page";
      }
    }
    const url = await start({ controllers: [Pages], middleware: [secureHeaders()] });
    for (const path of ["/sent", "/returned"]) {
      const { headers } = await fetch(url + path);
      expect([headers.get("x-frame-options"), headers.get("x-content-type-options")]).toEqual(["DENY", "nosniff"]);
    }
  });

  test.each([
    [{ csp: "default-src 'self'" }, /not "csp"/],
    [{ xFrameOptions: true }, /xFrameOptions is the header's text, or false, not true/],
    [{ referrerPolicy: "" }, /referrerPolicy is the header's text/],
    [{ contentSecurityPolicy: "default-src ‘self’" }, /Content-Security-Policy.* cannot be sent/],
  ])("it refuses %o", (options, message) => {
    expect(() => secureHeaders(options)).toThrow(message);
  });
});
