// workerd offers an object's methods over RPC only if its class extends this one.
// @ts-expect-error The module's types come with `wrangler types`, which this package does without.
import { DurableObject as Base } from "cloudflare:workers";

export const DurableObject = Base as new (ctx: unknown, env: unknown) => object;
