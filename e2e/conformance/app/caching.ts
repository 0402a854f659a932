import {
  Controller,
  download,
  etag,
  GET,
  type MiddlewareFunction,
  POST,
  Produces,
  Public,
  ResponseBody,
  ResponseEntity,
  Use,
} from "@di-http/http";
import * as v from "valibot";

const DIGITS = "0123456789";
const VALIDATORS = { ETag: '"v2"', "Last-Modified": "Sun, 06 Nov 1994 08:49:37 GMT" };

const stamp: MiddlewareFunction = async (_request, next) => (await next()).setHeader("Vary", "Accept");
const envelop: MiddlewareFunction = async (_request, next) => {
  const answer = await next();
  return answer.body({ data: answer.getBody() });
};

@Controller("/tagged")
@Public()
export class TaggedController {
  @GET("/data")
  @POST("/data")
  @Use(etag(), stamp)
  data() {
    return { name: "é" };
  }

  @GET("/enveloped")
  @Use(envelop, etag())
  enveloped() {
    return { name: "é" };
  }

  @GET("/accepted")
  @Use(etag())
  @ResponseBody(v.string(), { status: 202 })
  accepted() {
    return "later";
  }

  @GET("/download")
  @Use(etag())
  @Produces("text/plain")
  download() {
    return download(DIGITS, "digits.txt");
  }

  @GET("/blob")
  @Use(etag())
  @Produces("text/plain")
  blob() {
    return new Blob([DIGITS]);
  }

  @GET("/stream")
  @Use(etag())
  @Produces("text/plain")
  stream() {
    return new Blob([DIGITS]).stream();
  }

  @GET("/own")
  @Use(etag())
  @Produces("text/plain")
  own() {
    return ResponseEntity.ok()
      .setHeader("ETag", 'W/"a,b"')
      .body(new Blob([DIGITS]).stream());
  }
}

@Controller("/ranged")
@Public()
export class RangedController {
  @GET("/blob")
  @POST("/blob")
  @Produces("image/png")
  blob() {
    return new Blob([DIGITS], { type: "image/png" });
  }

  @GET("/download")
  @Use(stamp)
  @Produces("text/plain")
  download() {
    return download(DIGITS, "digits.txt").headers({ ETag: 'W/"1"', "Last-Modified": new Date(0).toUTCString() });
  }

  @GET("/versioned")
  @POST("/versioned")
  @Use(stamp)
  @Produces("text/plain")
  versioned() {
    return download(new Blob([DIGITS]), "digits.txt").headers(VALIDATORS);
  }

  @GET("/versioned-data")
  versionedData() {
    return ResponseEntity.ok().headers(VALIDATORS).body({ n: 1 });
  }

  @GET("/versioned-response")
  @Produces("text/plain")
  versionedResponse() {
    return new Response(DIGITS, { headers: { ...VALIDATORS, "Content-Type": "text/plain" } });
  }

  @GET("/empty")
  @Produces("text/plain")
  empty() {
    return download("", "empty.txt");
  }

  @GET("/stream")
  @Produces("text/plain")
  stream() {
    return download(new Blob([DIGITS]).stream(), "digits.txt");
  }

  @GET("/off")
  @Produces("text/plain")
  off() {
    return download(DIGITS, "digits.txt").setHeader("Accept-Ranges", "none");
  }
}
