import {
  Controller,
  ControllerSchema,
  DELETE,
  GET,
  POST,
  Public,
  RequestBody,
  RequestParam,
  ResponseBody,
  RouteSchema,
} from "@di-http/http";
import { Slug } from "../articles/article.schemas.js";
import { FORBIDDEN } from "../errors.js";
import type { Anyone, SignedIn } from "../users/requests.js";
import { CommentId, CommentResponse, CommentsResponse, NewComment } from "./comment.schemas.js";
import { Comments } from "./comments.js";

@Controller({ deps: [Comments] })
@ControllerSchema({ title: "Comments" })
export class CommentController {
  constructor(private readonly comments: Comments) {}

  @GET()
  @Public()
  @RequestParam(Slug)
  @ResponseBody(CommentsResponse)
  async list({ params, principal }: Anyone<{ params: typeof Slug }>): Promise<CommentsResponse> {
    return { comments: await this.comments.list(params.slug, principal) };
  }

  @POST()
  @RequestParam(Slug)
  @RequestBody(NewComment)
  @ResponseBody(CommentResponse)
  async create(request: SignedIn<{ params: typeof Slug; body: NewComment }>): Promise<CommentResponse> {
    return { comment: await this.comments.add(request.params.slug, request.body.comment.body, request.principal) };
  }

  @DELETE("/:id")
  @RequestParam(CommentId)
  @RouteSchema({ responses: [{ statusCode: 204, description: "The comment is gone." }, FORBIDDEN] })
  remove({ params, principal }: SignedIn<{ params: typeof CommentId }>): Promise<void> {
    return this.comments.remove(params.slug, params.id, principal);
  }
}
