import { validate } from "@readme/openapi-parser";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { expect } from "vitest";

/** Shared, since compiling the meta-schema takes longer than all the rest. */
const dialect = new Ajv2020();

/** Gives the function that lists why a value does not fit a schema of this document. An unknown keyword or format throws. */
export function validatorOf(document) {
  const ajv = new Ajv2020({ strictTypes: false, strictTuples: false, meta: false, validateSchema: false });
  addFormats(ajv);
  const extensions = new Set(JSON.stringify(document.components.schemas).match(/(?<=")x-[\w-]+(?=":)/g));
  ajv.addVocabulary(["components", ...extensions]);
  ajv.addSchema({ components: document.components }, "document");
  const compiled = new Map();
  return (schema, value) => {
    const text = JSON.stringify(schema).replaceAll('"$ref":"#/', '"$ref":"document#/');
    if (!compiled.has(text) && dialect.validateSchema(schema, true)) compiled.set(text, ajv.compile(JSON.parse(text)));
    const fits = compiled.get(text);
    return fits(value) ? [] : fits.errors.map(({ instancePath, message }) => `${instancePath} ${message}`);
  };
}

/** Fails unless an outside validator accepts the document and every schema in it compiles. */
export async function expectValid(document) {
  expect(await validate(structuredClone(document))).toMatchObject({ valid: true, warnings: [] });
  const faultsOf = validatorOf(document);
  for (const schema of Object.values(document.components.schemas)) faultsOf(schema, null);
  for (const operation of Object.values(document.paths).flatMap(Object.values)) {
    const { parameters = [], requestBody, responses } = operation;
    const media = [requestBody, ...Object.values(responses)].flatMap((part) => Object.values(part?.content ?? {}));
    for (const { schema } of [...parameters, ...media]) if (schema) faultsOf(schema, null);
  }
}

/** Gives the function that lists how an answer, `{ status, type, body }`, differs from an operation's entry. */
export function contradictionsIn(document) {
  const faultsOf = validatorOf(document);
  return (operation, { status, type, body }) => {
    const response = operation.responses[status] ?? operation.responses.default;
    if (!response) return [`${status} is not listed`];
    const { content } = response;
    if (!content) return body.length ? [`${status} has a body`] : [];
    const mediaType = type?.split(";")[0].toLowerCase();
    const media = content[mediaType] ?? content[`${mediaType?.split("/")[0]}/*`] ?? content["*/*"];
    if (!media) return [`${status} is not listed as ${mediaType}`];
    if (media === content["*/*"]) return [];
    const text = new TextDecoder().decode(body);
    return faultsOf(media.schema, /[/+]json$/.test(mediaType) ? JSON.parse(text) : text);
  };
}
