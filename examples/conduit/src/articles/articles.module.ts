import { defineModule } from "@di-http/http";
import { ArticleController } from "./article.controller.js";
import { ListingController } from "./listing.controller.js";

/** It has no prefix, since `/tags` is one of its routes. */
export const ArticlesModule = defineModule({ name: "articles", controllers: [ListingController, ArticleController] });
