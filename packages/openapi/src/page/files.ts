import { contextOf, ResponseEntity, ResponseStatusError } from "@di-http/http";
import { joinPaths } from "@di-http/http/internal";
import type { OpenAPIDocument } from "../document/types.js";
import { DEFAULT_ASSETS_URL, hasDisk, locate, readAsset, SCRIPT, STYLES } from "./assets.js";
import { missingPage, START_SCRIPT, swaggerPage } from "./html.js";

const START = "start.js";
const JAVASCRIPT = "text/javascript; charset=utf-8";

/** Bytes, which go out as they are whatever the app's serializers. */
function file(content: string | Uint8Array, type: string, cache = "no-cache"): ResponseEntity {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  return new ResponseEntity(bytes, { "Content-Type": type, "Cache-Control": cache });
}

const jsonOf = (document: OpenAPIDocument): string => `${JSON.stringify(document, undefined, 2)}\n`;

export function jsonFile(document: OpenAPIDocument): ResponseEntity {
  return file(jsonOf(document), "application/json; charset=utf-8");
}

export async function yamlFile(document: OpenAPIDocument): Promise<ResponseEntity> {
  // `yaml` cannot load in an ESM bundle for Node that has no `require`. JSON is YAML too.
  const yaml = await import("yaml").catch(() => undefined);
  // Many tools still read YAML 1.1, where a bare `no` or `2024-01-01` is not a string.
  const text = yaml?.stringify?.(document, { compat: "yaml-1.1", aliasDuplicateObjects: false });
  return file(text ?? jsonOf(document), "application/yaml; charset=utf-8");
}

/** The page's paths, from where the API's own start. */
export interface PageOptions {
  readonly title: string;
  readonly path: string;
  readonly documentPath: string;
  readonly assetsUrl?: string | undefined;
}

export const segmentsOf = (path: string): string[] => path.split("/").filter(Boolean);

/** The page. Its links are relative, so that it works under any mount path, stage or proxy. */
export function pageFile(request: object, { title, path, documentPath, assetsUrl }: PageOptions): ResponseEntity {
  const { url, native } = contextOf(request);
  const folder = url.pathname.endsWith("/") ? "./" : `./${segmentsOf(url.pathname).at(-1)}/`;
  const depth = segmentsOf(path).length;
  const root = depth ? "../".repeat(folder === "./" ? depth : depth - 1) || "./" : folder;
  // Swagger UI is larger than some Lambda triggers let an answer be.
  const isLocal = assetsUrl === undefined && hasDisk() && !("event" in Object(native));
  const links = {
    root,
    document: root + documentPath.slice(1),
    start: folder + START,
    assets: (isLocal ? folder : (assetsUrl ?? DEFAULT_ASSETS_URL)).replace(/\/$/, ""),
  };
  return file((isLocal && !locate(SCRIPT) ? missingPage : swaggerPage)(title, links), "text/html; charset=utf-8");
}

async function installedFile(name: string, type: string): Promise<ResponseEntity> {
  const path = locate(name);
  if (!path) throw new ResponseStatusError(404, "Swagger UI is not installed. Run: npm install swagger-ui-dist");
  return file(await readAsset(path), type, "private, max-age=3600");
}

/** The files that a page at `path` loads from this server, by their paths. */
export function assetFiles(path: string): [path: string, answer: () => ResponseEntity | Promise<ResponseEntity>][] {
  return [
    [joinPaths(path, START), () => file(START_SCRIPT, JAVASCRIPT)],
    [joinPaths(path, SCRIPT), () => installedFile(SCRIPT, JAVASCRIPT)],
    [joinPaths(path, STYLES), () => installedFile(STYLES, "text/css; charset=utf-8")],
  ];
}
