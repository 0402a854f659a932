import { Controller, type HttpRequest, PATCH, Public, RequestBody, ResponseBody, RouteSchema } from "@di-http/http";
import { applyPatch, JsonPatch } from "@di-http/http/patch";
import * as v from "valibot";

const Post = v.object({ title: v.string(), tags: v.array(v.string()) });

@Controller("/patch")
@Public()
export class PatchController {
  readonly #post = { title: "a", tags: ["x"] };

  @PATCH()
  @RequestBody(JsonPatch)
  @ResponseBody(Post)
  @RouteSchema({ responses: [{ statusCode: 409 }, { statusCode: 422 }] })
  preview({ body }: HttpRequest<{ body: typeof JsonPatch }>) {
    return applyPatch(this.#post, body, { schema: Post });
  }
}
