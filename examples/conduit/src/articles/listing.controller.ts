import { Controller, ControllerSchema, GET, Public, RequestQuery, ResponseBody } from "@di-http/http";
import type { Anyone, SignedIn } from "../users/requests.js";
import { ArticlesResponse, Page, Search, TagsResponse } from "./article.schemas.js";
import { Listings } from "./listings.js";

@Controller({ deps: [Listings] })
@ControllerSchema({ title: "Articles" })
export class ListingController {
  constructor(private readonly listings: Listings) {}

  @GET("/articles")
  @Public()
  @RequestQuery(Search)
  @ResponseBody(ArticlesResponse)
  search({ query, principal }: Anyone<{ query: Search }>): Promise<ArticlesResponse> {
    return this.listings.search(query, principal);
  }

  // A literal beats a parameter, so /articles/:slug never takes this request.
  @GET("/articles/feed")
  @RequestQuery(Page)
  @ResponseBody(ArticlesResponse)
  feed({ query, principal }: SignedIn<{ query: Page }>): Promise<ArticlesResponse> {
    return this.listings.feed(query, principal);
  }

  @GET("/tags")
  @Public()
  @ResponseBody(TagsResponse)
  async tags(): Promise<TagsResponse> {
    return { tags: await this.listings.tags() };
  }
}
