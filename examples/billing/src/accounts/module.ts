import { defineModule, mount } from "@di-http/http";
import { RateLimit } from "../rate-limit.js";
import { OrgRoutes } from "./orgs.js";
import { Sessions } from "./sessions.js";

/** What a user does before belonging to an organization: signing up, signing in, and founding one. */
export const Accounts = defineModule({
  name: "accounts",
  routes: [mount("/auth", Sessions, { public: true })],
  controllers: [OrgRoutes],
  use: [RateLimit],
});
