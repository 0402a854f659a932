import * as v from "valibot";
import { Filled, Integer, Timestamp } from "../fields.js";
import { Profile } from "../profiles/profile.schemas.js";

export const Slug = v.object({ slug: v.string() });

export const Page = v.object({
  limit: v.optional(v.pipe(Integer, v.minValue(1)), 20),
  offset: v.optional(v.pipe(Integer, v.minValue(0)), 0),
});
export type Page = v.InferOutput<typeof Page>;

export const Search = v.object({
  tag: v.optional(v.string()),
  author: v.optional(v.string()),
  favorited: v.optional(v.string()),
  ...Page.entries,
});
export type Search = v.InferOutput<typeof Search>;

const Draft = v.object({ title: Filled, description: Filled, body: Filled, tagList: v.optional(v.array(v.string())) });

export const NewArticle = v.object({ article: Draft });
export type NewArticle = v.InferOutput<typeof NewArticle>;

export const ArticleChanges = v.object({ article: v.partial(Draft) });
export type ArticleChanges = v.InferOutput<typeof ArticleChanges>;

const Preview = v.object({
  slug: v.string(),
  title: v.string(),
  description: v.string(),
  tagList: v.array(v.string()),
  createdAt: Timestamp,
  updatedAt: Timestamp,
  favorited: v.boolean(),
  favoritesCount: Integer,
  author: Profile,
});
export type Preview = v.InferOutput<typeof Preview>;

const Article = v.pipe(v.object({ ...Preview.entries, body: v.string() }), v.metadata({ id: "Article" }));
export type Article = v.InferOutput<typeof Article>;

export const ArticleResponse = v.object({ article: Article });
export type ArticleResponse = v.InferOutput<typeof ArticleResponse>;

export const ArticlesResponse = v.object({ articles: v.array(Preview), articlesCount: Integer });
export type ArticlesResponse = v.InferOutput<typeof ArticlesResponse>;

export const TagsResponse = v.object({ tags: v.array(v.string()) });
export type TagsResponse = v.InferOutput<typeof TagsResponse>;
