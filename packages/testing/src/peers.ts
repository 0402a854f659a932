// The packages that a user may not have installed. The directives are JSDoc, so that the declaration file keeps them:
// there, a missing package costs its own types and no error.

/** @ts-ignore */
export type App = import("@di-http/http").App;
/** @ts-ignore */
export type HttpRequest = import("@di-http/http").HttpRequest;
/** @ts-ignore */
export type Principal = import("@di-http/http").Principal;
/** @ts-ignore */
export type Contract = import("@di-http/contract").Contract;
/** @ts-ignore */
export type Client<Api> = import("@di-http/contract").Client<Api>;
/** @ts-ignore */
export type ClientOptions = import("@di-http/contract").ClientOptions;
/** @ts-ignore */
export type TestJobs = import("@di-http/jobs").TestJobs;

/** A package, if it has loaded. */
export interface Peer<Exports> {
  readonly exports: Exports | undefined;
  /** Gives the exports, or else throws an error that says what needs them. */
  need(user: string): Exports;
}

export async function loadPeer<Exports>(name: string, load: () => Promise<Exports>): Promise<Peer<Exports>> {
  try {
    const exports = await load();
    return { exports, need: () => exports };
  } catch (cause) {
    const need = (user: string): never => {
      throw new Error(`${user} needs ${name}. Is it installed? ${(cause as Error).message}`, { cause });
    };
    return { exports: undefined, need };
  }
}
