import { createApp, route } from "@di-http/http";
import { generateOpenAPI } from "@di-http/openapi";
import { expectValid } from "./check.js";

/** The checked document of a source, with its warnings. */
export async function documentOf(source, options = {}) {
  const warnings = [];
  const document = generateOpenAPI({ ...options, onWarning: (message) => warnings.push(message) }, source);
  await expectValid(document);
  return { document, warnings, paths: document.paths, schemas: document.components.schemas };
}

export const at = (method, path, options = {}) => route({ method, path, handler: () => {}, ...options });

/** An app of one route, `POST /`, and that route's operation. */
export async function single(options, appOptions = {}) {
  const app = createApp({ routes: [at("POST", "/", options)], ...appOptions });
  const result = await documentOf(app);
  return { ...result, app, operation: result.paths["/"].post };
}

export const jsonOf = (part) => part.content["application/json"].schema;
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

export async function answerOf(response) {
  return {
    status: response.status,
    type: response.headers.get("content-type"),
    body: await response.arrayBuffer().then((bytes) => new Uint8Array(bytes)),
  };
}
