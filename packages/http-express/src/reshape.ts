import type { IncomingMessage, ServerResponse } from "node:http";

/**
 * Express changes the prototype of each request and response, after which V8 gives every one a hidden class of its
 * own, and each property that Node or we touch misses its cache. Deleting a property turns an object into a
 * dictionary, and dictionaries share one hidden class. The `mounted` benchmark measures this.
 */
export function shareShape(request: IncomingMessage, response: ServerResponse): void {
  reinsert(request, "httpVersion");
  reinsert(response, "sendDate");
}

function reinsert<T extends object>(object: T, key: keyof T): void {
  const value = object[key];
  delete object[key];
  object[key] = value;
}
