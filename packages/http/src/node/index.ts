export { discover } from "./discover.js";
export type { DiscoverOptions } from "./gather.js";
