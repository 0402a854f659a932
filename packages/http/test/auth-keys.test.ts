import { Container, token } from "@di-http/core";
import { route } from "@di-http/http";
import { apiKey, bearerJwt } from "@di-http/http/auth";
import { createRemoteJWKSet, importSPKI } from "jose";
import { describe, expect, test, vi } from "vitest";
import { guardedBy, issuer, pairOf, secret, sign, signedBy, stopClock } from "./jwt.js";
import { serve } from "./serve.js";

const rsa = pairOf("rsa", { modulusLength: 2048 });
const weak = pairOf("rsa", { modulusLength: 1024 });
const ed = pairOf("ed25519");
const [first, second] = [1, 2].map(() => pairOf("ec", { namedCurve: "P-256" }));
const sealed = ({ pem }, alg) => importSPKI(pem, alg, { extractable: false });

describe("a CryptoKey that cannot be exported", () => {
  test.each([
    ["RS256", rsa, { RS256: 200, RS384: 401, PS256: 401 }],
    ["PS384", rsa, { PS384: 200, PS256: 401, RS384: 401 }],
    ["ES256", first, { ES256: 200 }],
    ["EdDSA", ed, { EdDSA: 200, Ed25519: 200 }],
  ])("made for %s takes that algorithm's tokens, and refuses others", async (made, pair, statuses) => {
    const { statusOf, errors } = guardedBy({ publicKey: await sealed(pair, made) });
    for (const [alg, status] of Object.entries(statuses))
      for (const _ of [1, 2]) expect([alg, await statusOf(sign({}, pair.privateKey, { alg }))]).toEqual([alg, status]);
    expect([await statusOf(signedBy(second)), errors]).toEqual([401, []]);
  });

  test("one that can be serves its whole family", async () => {
    const { statusOf } = guardedBy({ publicKey: await importSPKI(rsa.pem, "RS256") });
    expect(await statusOf(sign({}, rsa.privateKey, { alg: "PS512" }))).toBe(200);
  });
});

test.each([
  ["ES384", "P-384"],
  ["ES512", "P-521"],
])("a PEM for %s takes that algorithm's tokens", async (alg, namedCurve) => {
  const { pem, privateKey } = pairOf("ec", { namedCurve });
  expect(await guardedBy({ publicKey: pem }).statusOf(sign({}, privateKey, { alg }))).toBe(200);
});

test("an RSA PEM serves its whole family", async () => {
  expect(await guardedBy({ publicKey: rsa.pem }).statusOf(sign({}, rsa.privateKey, { alg: "PS512" }))).toBe(200);
});

test("a certificate stands for the key in it", async () => {
  // Node cannot make a certificate, so this one of OpenSSL's is given our key. Its own signature is never checked.
  const certificate = Buffer.from(
    `MIIBNDCB56ADAgECAhR/PIRF7BUThDRyJBw1uVEknMdgbzAFBgMrZXAwDzENMAsGA1UEAwwEdGVzdDAgFw0yNjEyMjQxNzQyNDRaGA8yMTI2MTEz
    MDE3NDI0NFowDzENMAsGA1UEAwwEdGVzdDAqMAUGAytlcAMhAI2X8G95vgwX2M9tlwePFCtvSI+14I/+Ymh23jRzg560o1MwUTAdBgNVHQ4EFgQU
    IuN5Em4UETQAxTIJBOcvJNbLUNowHwYDVR0jBBgwFoAUIuN5Em4UETQAxTIJBOcvJNbLUNowDwYDVR0TAQH/BAUwAwEB/zAFBgMrZXADQQD5qISa
    3eBymnmsgdqxlLHgDehaCZ63Sf77ypL6k00IlkhMW976vXzRlIAAeR1lQ496uNSGfwTfqliweKEBwDkG`,
    "base64",
  );
  const key = ed.publicKey.export({ type: "spki", format: "der" });
  certificate.set(key, certificate.indexOf(key.subarray(0, -32)));
  const { statusOf } = guardedBy({
    publicKey: `-----BEGIN CERTIFICATE-----\n${certificate.toString("base64")}\n-----END CERTIFICATE-----`,
  });
  const statuses = [ed, pairOf("ed25519")].map(({ privateKey }) => statusOf(sign({}, privateKey, { alg: "EdDSA" })));
  expect(await Promise.all(statuses)).toEqual([200, 401]);
});

test("a key set at a URL with no path is not fetched again for a token that fits several of its keys", async () => {
  const [server, pass] = [await issuer([first.jwk, second.jwk]), stopClock()];
  const { statusOf } = guardedBy({ jwks: new URL(server.url).origin });
  expect(await statusOf(signedBy(first))).toBe(200);
  pass(30_000);
  const stranger = pairOf("ec", { namedCurve: "P-256" });
  expect([await statusOf(signedBy(stranger)), server.requests]).toEqual([401, 1]);
});

describe("a key that is of no use stops the app", async () => {
  const offCurve = { ...first.jwk, y: second.jwk.y };
  const cannotVerify = await crypto.subtle.importKey("jwk", ed.jwk, "Ed25519", false, []);
  const pem = (label) => `-----BEGIN ${label}-----\nAAAA\n-----END ${label}-----`;

  describe.each([
    ["as a value", (value) => value],
    ["through a token", (value) => token("KEY", { factory: () => value })],
    ["through a function", (value) => async () => value],
  ])("%s", (_, given) => {
    test.each([
      ["a broken PEM", "publicKey", pem("PUBLIC KEY"), /publicKey is not a readable RSA, EC or Ed25519 key/],
      ["a broken certificate", "publicKey", pem("CERTIFICATE"), /publicKey is not a readable/],
      ["a short RSA key", "publicKey", weak.pem, /publicKey cannot verify any of RS256, RS384, .*: RS256 .*2048 bits/],
      ["a key for key agreement", "publicKey", pairOf("x25519").publicKey, /publicKey cannot verify .*Ed25519\.$/],
      ["a key with no JWK form", "publicKey", { type: "public" }, /publicKey cannot verify any of .*: /],
      ["a point off its curve", "publicKey", offCurve, /publicKey cannot verify any of .*: /],
      ["a key for encryption", "publicKey", { ...rsa.jwk, use: "enc" }, /publicKey cannot verify/],
      ["a CryptoKey that may not verify", "publicKey", cannotVerify, /publicKey cannot verify/],
      ["a set with a private key", "jwks", { keys: [ed.privateKey.export({ format: "jwk" })] }, /jwks\.keys\[0\]/],
      ["a set with no signing key", "jwks", { keys: [{ kty: "oct", k: "AAAA" }] }, /jwks cannot verify/],
    ])("%s", async (_, option, value, message) => {
      // `toThrow` would also pass a rejection with `undefined`.
      const { app } = guardedBy({ [option]: given(value) });
      await expect(app.start()).rejects.toMatchObject({ name: "TypeError", message: expect.stringMatching(message) });
    });
  });

  test.each([
    ["secret", "", "secret is empty"],
    ["secret", 7, "secret must be text, not number"],
    ["secret", rsa.pem, "secret is a PEM key"],
    ["publicKey", ed.privateKey.export({ type: "pkcs8", format: "pem" }), "publicKey must be"],
    ["jwks", { keys: [first.jwk, null] }, "jwks must be"],
  ])("a wrong %s through a token: %#", async (option, value, message) => {
    const KEY = token("KEY");
    const { app } = guardedBy({ [option]: KEY }, new Container().registerValue(KEY, value));
    await expect(app.start()).rejects.toThrow(message);
  });

  test("and so does one that none of the algorithms fits", async () => {
    for (const publicKey of [first.pem, await sealed(rsa, "RS256")]) {
      const { app } = guardedBy({ publicKey, algorithms: ["PS256", "ES384"] });
      await expect(app.start()).rejects.toThrow("bearerJwt's publicKey cannot verify any of PS256, ES384.");
    }
  });

  test.each([pem("PUBLIC KEY"), weak.pem])("with the reason as its cause: %#", async (publicKey) => {
    await expect(guardedBy({ publicKey }).app.start()).rejects.toHaveProperty("cause", expect.any(Error));
  });

  test("but a broken key beside a good one only gets a warning", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    const { statusOf } = guardedBy({ jwks: { keys: [offCurve, first.jwk, weak.jwk] } });
    const statuses = [await statusOf(signedBy(first)), await statusOf(signedBy(second))];
    expect(statuses).toEqual([200, 401]);
    expect(warn.mock.calls.flat()).toEqual([0, 2].map((at) => expect.stringContaining(`jwks.keys[${at}] cannot`)));
    warn.mockRestore();
  });

  test("but a set may also hold keys for other uses", async () => {
    const { statusOf } = guardedBy({ jwks: { keys: [{ ...rsa.jwk, use: "enc" }, first.jwk] } });
    expect(await statusOf(signedBy(first))).toBe(200);
  });
});

describe("a key set that fails", () => {
  const failing = async () => Object.assign(await issuer([{ ...first.jwk, kid: "1" }]), { status: 500 });

  test.each([
    ["a URL", (url) => url],
    ["jose's own", (url) => createRemoteJWKSet(new URL(url))],
  ])("as %s, is left alone for pauses that double up to 30 s, and logged once for each fetch", async (_, wrap) => {
    const [server, pass] = [await failing(), stopClock()];
    const { app, statusOf, errors } = guardedBy({ jwks: wrap(server.url) });
    await app.start();
    expect(server.requests).toBe(0);
    const jwt = await signedBy(first, "1");
    const burst = async () => new Set(await Promise.all([1, 2, 3].map(() => statusOf(jwt))));
    expect([await burst(), await burst(), server.requests]).toEqual([new Set([503]), new Set([503]), 2]);

    for (const seconds of [1, 2, 4, 8, 16, 30, 30]) {
      const before = server.requests;
      pass(seconds * 1000 - 1);
      expect([await statusOf(jwt), server.requests]).toEqual([503, before]);
      pass(1);
      expect([await burst(), server.requests]).toEqual([new Set([503]), before + 1]);
    }
    expect(errors.map(({ name }) => name)).toEqual(Array(server.requests).fill("KeySetError"));
    expect(errors[0].cause.message).toContain("200 OK");
  });

  test.each([
    ["a URL", (url) => url, "1", 200],
    ["jose's own", (url) => createRemoteJWKSet(new URL(url)), "unknown", 401],
  ])("as %s, is forgiven once it has answered", async (_, wrap, kid, status) => {
    const [server, pass] = [await failing(), stopClock()];
    const { statusOf } = guardedBy({ jwks: wrap(server.url) });
    const ask = () => statusOf(signedBy(first, kid));
    for (const _ of [1, 2]) await ask();
    pass(1000);
    server.status = 200;
    expect(await ask()).toBe(status);
    pass(600_000);
    server.status = 500;
    expect(await ask()).toBe(503);
    server.status = 200;
    expect(await ask()).toBe(status);
  });

  test("is not left alone for longer because the clock was set back", async () => {
    const [server, pass] = [await failing(), stopClock()];
    const { statusOf } = guardedBy({ jwks: server.url });
    for (const _ of [1, 2]) await statusOf(signedBy(first));
    pass(-3_600_000);
    server.status = 200;
    expect(await statusOf(signedBy(first))).toBe(200);
  });

  test("is not fetched for every unknown key either, and the keys in hand go on working", async () => {
    const [server, pass] = [await issuer([{ ...first.jwk, kid: "1" }]), stopClock()];
    const { statusOf, show } = guardedBy({ jwks: server.url });
    await statusOf(signedBy(first, "1"));
    server.status = 500;
    pass(29_999);
    expect([await statusOf(signedBy(second, "new")), server.requests]).toEqual([401, 1]);
    pass(1);
    expect([await statusOf(signedBy(first)), server.requests]).toEqual([200, 1]);
    for (const kid of "abcde") expect((await show(signedBy(second, kid))).body.detail).toContain("out of reach");
    expect([await statusOf(signedBy(first, "1")), server.requests]).toEqual([200, 3]);
  });

  test("as a function of one's own, is asked every time", async () => {
    const jwks = vi.fn((_header) => Promise.reject(new Error("down")));
    const { statusOf, errors } = guardedBy({ jwks });
    for (const _ of [1, 2, 3]) expect(await statusOf(signedBy(first))).toBe(503);
    expect(jwks).toHaveBeenCalledTimes(3);
    expect(errors[0].message).toBe("bearerJwt could not load the key set.");
  });

  test("by serving a key that is too short is an outage too", async () => {
    const { statusOf, errors } = guardedBy({ jwks: (await issuer([weak.jwk])).url });
    expect(await statusOf(sign({}, rsa.privateKey, { alg: "RS256" }))).toBe(503);
    expect(errors).toMatchObject([
      { message: expect.stringContaining("cannot use the key"), cause: expect.any(TypeError) },
    ]);
  });

  test.each([
    ["after", (list) => list],
    ["before", (list) => list.toReversed()],
  ])("does not stop the good tokens of an authenticator %s it", async (_, order) => {
    const { statusOf } = guardedBy(order([{ jwks: (await failing()).url }, { publicKey: second.pem }, { secret }]));
    expect([await statusOf(signedBy(second)), await statusOf(sign({}))]).toEqual([200, 200]);
    expect(await statusOf(signedBy(first, "1"))).toBe(503);
  });

  test("nor other credentials; and a public route does not take its callers for strangers", async () => {
    const auth = [bearerJwt({ jwks: (await failing()).url }), apiKey({ keys: "k" })];
    const { call } = serve({ auth, routes: [route({ method: "GET", public: true, handler: () => "in" })] });
    const authorization = `Bearer ${await signedBy(first)}`;
    const statusWith = async (headers) => (await call("/", { headers })).status;
    expect(await statusWith({ authorization, "x-api-key": "k" })).toBe(200);
    expect([await statusWith({ authorization }), await statusWith({})]).toEqual([503, 200]);
  });
});

test.each([
  ["the set has grown old", 600_000, async () => {}],
  ["another token has had the set fetched", 30_000, (statusOf) => statusOf(signedBy(second, "2"))],
])("a key that was withdrawn is refused once %s", async (_, time, meanwhile) => {
  const [server, pass] = [await issuer([{ ...first.jwk, kid: "1" }]), stopClock()];
  const { statusOf } = guardedBy({ jwks: server.url });
  const jwt = await signedBy(first, "1");
  for (const _ of [1, 2, 3]) expect(await statusOf(jwt)).toBe(200);
  server.keys = [{ ...second.jwk, kid: "2" }];
  pass(time);
  await meanwhile(statusOf);
  expect(await statusOf(jwt)).toBe(401);
});

test("a function is asked for the key of every token", async () => {
  const keys = await Promise.all([first, first, second].map(({ pem }) => importSPKI(pem, "ES256")));
  const { statusOf } = guardedBy({ jwks: (_header) => keys.shift() });
  const jwt = await signedBy(first);
  expect([await statusOf(jwt), await statusOf(jwt), await statusOf(jwt)]).toEqual([200, 200, 401]);
});

test("the 403 for a token of another scheme names that scheme", async () => {
  const routes = [route({ method: "GET", roles: ["admin"], handler() {} })];
  const { call } = serve({ auth: [bearerJwt({ secret, scheme: "Token" })], routes });
  const { status, headers } = await call("/", { headers: { authorization: `Token ${await sign({})}` } });
  expect([status, headers.get("www-authenticate")]).toEqual([403, 'Token error="insufficient_scope"']);
});
