import { Component, Init, Injectable, token } from "@di-http/core";
import { Controller, Endpoint, GET, Roles } from "@di-http/http";
import { expect, test } from "vitest";

// As Next.js passes it without `experimentalDecorators`. `npm run frameworks` tries Next.js itself.
const descriptor = (kind) => ({ kind, key: "member", [Symbol.toStringTag]: "Descriptor" });

test.each([
  ["class", Injectable()],
  ["class", Controller()],
  ["class", Roles("admin")],
  ["method", GET()],
  ["method", Endpoint()],
  ["method", Init()],
  ["field", Component(token("KEY"))],
])("a %s decorator that is called in the outdated form names the setting that helps: %#", (kind, decorator) => {
  expect(() => decorator(descriptor(kind))).toThrow('Set "experimentalDecorators": true in tsconfig.json.');
});
