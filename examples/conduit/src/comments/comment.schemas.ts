import * as v from "valibot";
import { Filled, Integer, Timestamp } from "../fields.js";
import { Profile } from "../profiles/profile.schemas.js";

export const CommentId = v.object({ slug: v.string(), id: Integer });

export const NewComment = v.object({ comment: v.object({ body: Filled }) });
export type NewComment = v.InferOutput<typeof NewComment>;

const Comment = v.pipe(
  v.object({ id: Integer, createdAt: Timestamp, updatedAt: Timestamp, body: v.string(), author: Profile }),
  v.metadata({ id: "Comment" }),
);
export type Comment = v.InferOutput<typeof Comment>;

export const CommentResponse = v.object({ comment: Comment });
export type CommentResponse = v.InferOutput<typeof CommentResponse>;

export const CommentsResponse = v.object({ comments: v.array(Comment) });
export type CommentsResponse = v.InferOutput<typeof CommentsResponse>;
