import { contract, type Contract } from "../../contract.js";
import type { Dialect } from "../dialect.js";
import { post } from "../redirects.js";
import type { OpenApiEndpoint } from "./encoding.js";
import { writeCall } from "./request.js";
import { resultOf } from "./response.js";

const OPEN_API: Dialect = {
  write: writeCall,
  send(url, init, given, { encoding }: OpenApiEndpoint) {
    const isGuarded = init.method === "POST" && !encoding?.redirects;
    return isGuarded ? post(url, init, given ?? fetch, [303, 307, 308]) : (given ?? fetch)(url, init);
  },
  read: resultOf,
};

/**
 * A contract for a server that may not be di-http's: its client writes and reads only what OpenAPI describes.
 * `di-http contract --from` writes one.
 *
 * @example
 * export const Api = openApiContract("/pets", {
 *   list: { method: "GET", query: Search, encoding: { query: { filter: { style: "deepObject" } } } },
 * });
 */
export function openApiContract<
  Prefix extends string,
  const Endpoints extends Readonly<Record<string, OpenApiEndpoint>>,
>(prefix: Prefix, endpoints: Endpoints): Contract<Endpoints, Prefix> {
  return Object.assign(contract(prefix, endpoints), { dialect: OPEN_API });
}
