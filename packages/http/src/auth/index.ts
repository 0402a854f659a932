export { apiKey, type ApiKeyOptions } from "./api-key.js";
export { basicAuth, type BasicAuthOptions } from "./basic.js";
export { bearerJwt, type BearerJwtOptions, type JwtClaims } from "./bearer.js";
