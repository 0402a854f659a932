import { contextOf, Controller, type HttpRequest, POST, Public, RequestBody, ResponseBody } from "@di-http/http";
import * as v from "valibot";

const Note = v.object({ text: v.string() });
const Signup = v.object({
  text: v.string(),
  age: v.optional(v.number()),
  agreed: v.optional(v.boolean()),
  tag: v.optional(v.array(v.string())),
});
const Upload = v.object({ count: v.optional(v.number()), text: v.optional(v.string()), file: v.array(v.file()) });
const Bytes = v.instance(Uint8Array);

const hex = (bytes: Uint8Array): string => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

@Controller("/bodies")
@Public()
export class BodiesController {
  @POST("/undeclared")
  undeclared({ body }: HttpRequest) {
    return { body };
  }

  @POST("/note")
  @RequestBody(Note)
  @ResponseBody(Note)
  note({ body }: HttpRequest<{ body: typeof Note }>) {
    return body;
  }

  @POST("/optional")
  @RequestBody(v.optional(Note))
  optional({ body }: HttpRequest) {
    return { body };
  }

  @POST("/signup")
  @RequestBody(Signup)
  @RequestBody(Signup, { type: "form" })
  @RequestBody(Signup, { type: "multipart" })
  @ResponseBody(Signup)
  signup({ body }: HttpRequest<{ body: typeof Signup }>) {
    return body;
  }

  @POST("/upload")
  @RequestBody(Upload, { type: "multipart" })
  async upload({ body }: HttpRequest<{ body: typeof Upload }>) {
    const describe = async (file: File) => [file.name, file.type, hex(new Uint8Array(await file.arrayBuffer()))];
    return { ...body, file: await Promise.all(body.file.map(describe)) };
  }

  @POST("/text")
  @RequestBody(v.string(), { type: "text" })
  @RequestBody(v.array(v.array(v.string())), { type: "text/csv" })
  text({ body }: HttpRequest) {
    return body;
  }

  @POST("/bytes")
  @RequestBody(Bytes, { type: "bytes" })
  bytes({ body }: HttpRequest<{ body: typeof Bytes }>) {
    return hex(body);
  }

  @POST("/webhook")
  async webhook(request: HttpRequest) {
    return { raw: hex(await contextOf(request).rawBody()), body: request.body };
  }

  @POST("/discard")
  @RequestBody(v.unknown())
  @RequestBody(v.unknown(), { type: "form" })
  @RequestBody(v.unknown(), { type: "multipart" })
  discard() {
    return "accepted";
  }

  @POST("/small")
  @RequestBody(v.string(), { type: "text", limit: 8 })
  small({ body }: HttpRequest) {
    return body;
  }

  @POST("/numbers")
  @RequestBody(v.array(v.number()))
  numbers({ body }: HttpRequest) {
    return body;
  }
}
