import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { expect } from "vitest";
import { parse } from "yaml";

export const contractPath = join(import.meta.dirname, "../../../../shared/data/realworld/openapi.yml");

/** RealWorld's OpenAPI document, where it is at hand. */
export const contract = existsSync(contractPath) ? parse(readFileSync(contractPath, "utf8")) : undefined;

/** Every operation of a document, such as `GET /articles/{slug}`. */
export const operationsOf = ({ paths }) =>
  Object.keys(paths).flatMap((path) => Object.keys(paths[path]).map((method) => `${method.toUpperCase()} ${path}`));

/** Makes a check that an exchange is as `document` says, which gives the name of its operation. */
export function checkerFor(document, { prefix = "", undeclared = [] } = {}) {
  const ajv = addFormats(new Ajv2020({ strict: false })).addSchema(document, "api");
  const literalsFirst = Object.keys(document.paths).sort((a, b) => a.split("{").length - b.split("{").length);

  return ({ method, path, status, body }) => {
    const template = literalsFirst.find((candidate) =>
      new RegExp(`^${candidate.replace(/\{\w+\}/g, "[^/]+")}(\\?|$)`).test(prefix + path),
    );
    const name = `${method} ${template}`;
    if (undeclared.includes(status)) return name;

    const { responses } = document.paths[template][method.toLowerCase()];
    const key = [status, "4XX", "default"].find((candidate) => candidate in responses);
    expect(key, `${name} declares ${status}`).toBeDefined();
    const inline = `#/paths/${encodeURIComponent(template.replaceAll("/", "~1"))}/${method.toLowerCase()}/responses/${key}`;
    const { $ref } = responses[key];
    const { content = {} } = $ref ? document.components.responses[$ref.split("/").at(-1)] : responses[key];
    if (Object.keys(content).length) {
      const validate = ajv.getSchema(`api${$ref ?? inline}/content/application~1json/schema`);
      expect(validate, `${name} declares JSON for ${status}`).toBeDefined();
      expect(validate(body) ? [] : validate.errors, `${name} ${status}`).toEqual([]);
    }
    return name;
  };
}
