import { cors, createApp, health, type AppOptions } from "@di-http/http";
import { docs } from "@di-http/openapi";
import { ArticleController } from "./articles/article.controller.js";
import { ListingController } from "./articles/listing.controller.js";
import { CommentController } from "./comments/comment.controller.js";
import { ErrorFormat } from "./errors.js";
import { ProfileController } from "./profiles/profile.controller.js";
import { tokenAuth } from "./users/tokens.js";
import { UserController } from "./users/user.controller.js";

/** Tests make their own apps from these, each on a fork of the container. */
export const options: AppOptions = {
  prefix: "/api",
  controllers: [UserController, ProfileController, ListingController, ArticleController, CommentController],
  routes: [docs({ title: "Conduit", version: "1.0.0" }), health()],
  auth: [tokenAuth],
  // Any origin may call: a token travels in a header, which a browser never adds by itself.
  middleware: [cors({ maxAge: 3600 })],
  errorHandlers: [ErrorFormat],
};

/** The whole API but for its `Database`, which each file in entries/ registers. */
export const app = createApp(options);
