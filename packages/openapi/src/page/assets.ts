/** Where Swagger UI comes from on a host that has no disk to read it from. */
export const DEFAULT_ASSETS_URL = "https://cdn.jsdelivr.net/npm/swagger-ui-dist@5.36.0";

export const SCRIPT = "swagger-ui-bundle.js";
export const STYLES = "swagger-ui.css";

// Node's modules are asked for at run time, so that a bundle for another host has no import of them.
const host = (): Partial<NodeJS.Process> | undefined => globalThis.process;

/** Whether the server runs from a project's folder, and not as a bundle on Workers or Lambda. */
export function hasDisk(): boolean {
  const { navigator } = globalThis as { navigator?: { userAgent?: string } };
  const isHosted = navigator?.userAgent === "Cloudflare-Workers" || host()?.env?.AWS_LAMBDA_FUNCTION_NAME;
  return !isHosted && !!host()?.getBuiltinModule;
}

/** The path of a file of the installed `swagger-ui-dist`, looked for from this package and then from the program. */
export function locate(file: string): string | undefined {
  if (!hasDisk()) return undefined;
  for (const from of [() => import.meta.url, () => process.argv[1]!, () => `${process.cwd()}/`]) {
    try {
      return process.getBuiltinModule("node:module").createRequire(from()).resolve(`swagger-ui-dist/${file}`);
    } catch {
      // Not there.
    }
  }
  return undefined;
}

export function readAsset(path: string): Promise<Uint8Array> {
  return process.getBuiltinModule("node:fs/promises").readFile(path);
}
