/** Stands in for Cloudflare's class, so that tests and the command line can load a Worker's files on Node. */
export class DurableObject {
  constructor(ctx: unknown, env: unknown) {
    Object.assign(this, { ctx, env });
  }
}
