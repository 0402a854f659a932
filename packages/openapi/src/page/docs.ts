import { contextOf, route, type App, type HttpRequest, type Middleware, type RouteDefinition } from "@di-http/http";
import { joinPaths } from "@di-http/http/internal";
import { loadOpenAPI } from "../document/generate.js";
import { checkDocumentOptions } from "../document/options.js";
import type { OpenAPIDocument, OpenAPIOptions } from "../document/types.js";
import { assetFiles, jsonFile, pageFile, segmentsOf, yamlFile } from "./files.js";

export interface DocsOptions extends OpenAPIOptions {
  /** Of the page. `/docs` by default. */
  path?: string;
  /** `/openapi.json` by default. */
  jsonPath?: string;
  /** `/openapi.yaml` by default. */
  yamlPath?: string;
  /** A folder with the files of `swagger-ui-dist`. By default Node serves the installed ones, and other hosts use a CDN. */
  assetsUrl?: string;
  /** `false` puts the page and the documents behind the app's `auth`. */
  public?: boolean;
  /** Admits only a principal with one of these roles. */
  roles?: readonly string[];
  /** Middleware around the page and the documents, such as a guard of your own. */
  use?: readonly Middleware[];
}

/** What the app and its modules have put before a route's own `path`, with the request's values for any parameters. */
function prefixOf(request: HttpRequest, path: string): string {
  const { url, route } = contextOf(request);
  const asked = segmentsOf(url.pathname);
  const [whole, own] = [segmentsOf(route!.path as string).length, segmentsOf(path).length];
  return asked.slice(Math.max(0, asked.length - whole), asked.length - own).join("/");
}

/** Says where the API is, when a host has mounted it under a path that the app knows nothing of. */
function withServer(document: OpenAPIDocument, request: HttpRequest): OpenAPIDocument {
  const { url, route } = contextOf(request);
  const mount = segmentsOf(url.pathname).slice(0, -segmentsOf(route!.path as string).length);
  const { openapi, info, ...rest } = document;
  return mount.length && !document.servers
    ? { openapi, info, servers: [{ url: `/${mount.join("/")}` }], ...rest }
    : document;
}

/**
 * Routes for an app's `routes` that serve its document at `/openapi.json` and `/openapi.yaml`, and Swagger UI at `/docs`.
 *
 * @example
 * createApp({ controllers: [TodoController], routes: [docs({ title: "Todos" })] })
 */
export function docs(options: DocsOptions = {}): RouteDefinition[] {
  checkDocumentOptions("docs", options);
  const { path = "/docs", jsonPath = "/openapi.json", yamlPath = "/openapi.yaml", roles, use = [] } = options;
  const documents = new WeakMap<App, OpenAPIDocument>();

  async function documentFor(request: HttpRequest): Promise<OpenAPIDocument> {
    const { app } = contextOf(request);
    if (!documents.has(app)) documents.set(app, await loadOpenAPI(options, app));
    return withServer(documents.get(app)!, request);
  }

  function page(request: HttpRequest): unknown {
    const prefix = prefixOf(request, path);
    return pageFile(request, {
      title: options.title ?? "API",
      path: joinPaths(prefix, path),
      documentPath: joinPaths(prefix, jsonPath),
      assetsUrl: options.assetsUrl,
    });
  }

  // An empty list of roles makes an app without `auth` refuse to start, rather than serve to all what was meant for few.
  const access =
    roles || options.public === false ? { roles: roles ?? (use.length ? undefined : []) } : { public: true };
  // `di-http generate` takes its defaults from here, so that it writes the document that is served.
  const meta = { openapi: options };
  const answers: [string, (request: HttpRequest) => unknown][] = [
    [path, page],
    [jsonPath, async (request) => jsonFile(await documentFor(request))],
    [yamlPath, async (request) => yamlFile(await documentFor(request))],
    ...assetFiles(path),
  ];
  return answers.map(([at, handler]) =>
    route({ method: "GET", path: at, handler, hidden: true, use, meta, ...access }),
  );
}
