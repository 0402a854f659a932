import {
  Controller,
  ControllerSchema,
  DELETE,
  GET,
  POST,
  Public,
  PUT,
  RequestBody,
  RequestParam,
  ResponseBody,
  RouteSchema,
} from "@di-http/http";
import { FORBIDDEN } from "../errors.js";
import type { Anyone, SignedIn } from "../users/requests.js";
import { ArticleChanges, ArticleResponse, NewArticle, Slug } from "./article.schemas.js";
import { Articles } from "./articles.js";

@Controller({ prefix: "/articles", deps: [Articles] })
@ControllerSchema({ title: "Articles" })
export class ArticleController {
  constructor(private readonly articles: Articles) {}

  @POST()
  @RequestBody(NewArticle)
  @ResponseBody(ArticleResponse, { status: 201 })
  async create({ body, principal }: SignedIn<{ body: NewArticle }>): Promise<ArticleResponse> {
    return { article: await this.articles.publish(body.article, principal) };
  }

  @GET("/:slug")
  @Public()
  @RequestParam(Slug)
  @ResponseBody(ArticleResponse)
  async read({ params, principal }: Anyone<{ params: typeof Slug }>): Promise<ArticleResponse> {
    return { article: await this.articles.read(params.slug, principal) };
  }

  @PUT("/:slug")
  @RequestParam(Slug)
  @RequestBody(ArticleChanges)
  @ResponseBody(ArticleResponse)
  @RouteSchema({ responses: [FORBIDDEN] })
  async update(request: SignedIn<{ params: typeof Slug; body: ArticleChanges }>): Promise<ArticleResponse> {
    return { article: await this.articles.change(request.params.slug, request.body.article, request.principal) };
  }

  @DELETE("/:slug")
  @RequestParam(Slug)
  @RouteSchema({ responses: [{ statusCode: 204, description: "The article is gone." }, FORBIDDEN] })
  remove({ params, principal }: SignedIn<{ params: typeof Slug }>): Promise<void> {
    return this.articles.remove(params.slug, principal);
  }

  @POST("/:slug/favorite")
  @RequestParam(Slug)
  @ResponseBody(ArticleResponse)
  async favorite({ params, principal }: SignedIn<{ params: typeof Slug }>): Promise<ArticleResponse> {
    return { article: await this.articles.favorite(params.slug, principal) };
  }

  @DELETE("/:slug/favorite")
  @RequestParam(Slug)
  @ResponseBody(ArticleResponse)
  async unfavorite({ params, principal }: SignedIn<{ params: typeof Slug }>): Promise<ArticleResponse> {
    return { article: await this.articles.unfavorite(params.slug, principal) };
  }
}
