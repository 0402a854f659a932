import { defineModule } from "@di-http/http";
import { CommentController } from "./comment.controller.js";

export const CommentsModule = defineModule({
  name: "comments",
  prefix: "/articles/:slug/comments",
  controllers: [CommentController],
});
