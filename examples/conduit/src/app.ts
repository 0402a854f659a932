import { cors, createApp, health, type AppOptions } from "@di-http/http";
import { docs } from "@di-http/openapi";
import { ArticlesModule } from "./articles/articles.module.js";
import { CommentsModule } from "./comments/comments.module.js";
import { ErrorFormat } from "./errors.js";
import { ProfilesModule } from "./profiles/profiles.module.js";
import { tokenAuth } from "./users/tokens.js";
import { UsersModule } from "./users/users.module.js";

/** For making another app of the same API, on a container of its own. */
export const options: AppOptions = {
  prefix: "/api",
  modules: [UsersModule, ProfilesModule, ArticlesModule, CommentsModule],
  routes: [docs({ title: "Conduit", version: "1.0.0" }), health()],
  auth: [tokenAuth],
  // Any origin may call: a token travels in a header, which a browser never adds by itself.
  middleware: [cors({ maxAge: 3600 })],
  errorHandlers: [ErrorFormat],
};

/** The whole API but for its `Database`, which each file in entries/ registers. */
export const app = createApp(options);
