import { warnOfTypos } from "@di-http/core/internal";
import { isApp } from "@di-http/http/internal";
import type { OpenAPIOptions } from "./types.js";

const OF_DOCUMENT = "title, version, description, servers, schemas, transform, onWarning";
const OF_PAGE = "path, jsonPath, yamlPath, assetsUrl, public, roles, use";

/** The page's options pass everywhere, since one object often serves both `docs` and `generateOpenAPI`. */
export function checkDocumentOptions(owner: string, options: OpenAPIOptions): void {
  if (isApp(options) || (Array.isArray(options) && owner !== "docs"))
    throw new TypeError(`${owner} takes its options first, as in generateOpenAPI({}, app).`);
  warnOfTypos(owner, options, `${OF_DOCUMENT}, ${OF_PAGE}`);
}
