import { Injectable } from "@di-http/core";
import { ParserError, ResponseEntity, ResponseStatusError, RouteSchema } from "@di-http/http";
import * as v from "valibot";

const Errors = v.pipe(v.object({ errors: v.object({ body: v.array(v.string()) }) }), v.metadata({ id: "Errors" }));
type Errors = v.InferOutput<typeof Errors>;

export const UNAUTHORIZED = { statusCode: 401, description: "The credentials are missing or wrong.", schema: Errors };
export const FORBIDDEN = { statusCode: 403, description: "It belongs to another user.", schema: Errors };

export function notFound(thing: string): never {
  throw new ResponseStatusError(404, `${thing} not found`);
}

function answer(status: number, messages: string[]): ResponseEntity<Errors> {
  return ResponseEntity.status(status).body({ errors: { body: messages } });
}

/** Gives every error RealWorld's format, in which bad input is a 422. */
@Injectable()
@RouteSchema({
  responses: [
    UNAUTHORIZED,
    { statusCode: 404, description: "There is no such thing.", schema: Errors },
    { statusCode: 422, description: "The request is not valid.", schema: Errors },
  ],
})
export class ErrorFormat {
  handle(error: unknown): ResponseEntity<Errors> {
    if (error instanceof ParserError) {
      const messages = error.issues.map((issue) => `${issue.path || issue.in}: ${issue.message}`);
      return answer(422, messages);
    }
    if (error instanceof ResponseStatusError) return answer(error.status === 400 ? 422 : error.status, [error.message]);
    return answer(500, ["something went wrong"]);
  }
}
