// inversify with code generation switched on.
import * as inversify from "./inversify.mjs";

export { close, resolve } from "./inversify.mjs";
export const create = (providers) => inversify.create(providers, { jitless: false });
export const open = (parent, scoped) => inversify.open(parent, scoped, false);
