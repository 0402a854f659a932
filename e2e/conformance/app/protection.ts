import { ALL, Controller, cors, csrf, GET, Public, ResponseEntity, secureHeaders, shedLoad, Use } from "@di-http/http";
import type { HttpRequest, MiddlewareFunction } from "@di-http/http";

const origin = ["https://app.example"];

@Controller("/csrf")
@Public()
export class CsrfController {
  @ALL()
  @Use(csrf())
  own() {
    return "done";
  }

  @ALL("/shared")
  @Use(cors({ origin, credentials: true }), csrf({ origin }))
  shared() {
    return "done";
  }
}

@Controller("/secure")
@Public()
@Use(secureHeaders())
export class SecureController {
  @GET()
  plain() {
    return "done";
  }

  @GET("/failing")
  failing() {
    throw new Error("broken handler");
  }

  @GET("/own")
  own() {
    return ResponseEntity.ok().setHeader("x-frame-options", "DENY").body("done");
  }

  @GET("/widget")
  @Use(secureHeaders({ xFrameOptions: false, contentSecurityPolicy: "frame-ancestors *" }))
  widget() {
    return "done";
  }
}

const onePlace = shedLoad({ maxInFlight: 1, retryAfter: 7 });

/** Takes the one place, so that a single request can show a refusal, also on a host that serves one at a time. */
const crowd: MiddlewareFunction = async (request: HttpRequest, next) => {
  let leave!: (answer: ResponseEntity) => void;
  const other = onePlace(request, () => new Promise((resolve) => (leave = resolve)));
  const answer = await next();
  leave(answer);
  return other;
};

@Controller("/shed")
@Public()
export class ShedController {
  @GET()
  @Use(shedLoad())
  async calm() {
    return "done";
  }

  @GET("/crowded")
  @Use(crowd, onePlace)
  crowded() {
    return "done";
  }
}
