// The requests that every app gets, with the answers it must give.
import { ROUTES_PER_RESOURCE } from "./domain.mjs";

/** The two timed routes, by method. */
export const TIMED = { GET: "GET with a parameter", POST: "validated POST" };

const ITEM = { title: "Water the plants", priority: 2, tags: ["home", "weekly"] };

function call(method, url, body, status, answer) {
  return { method, url, body: JSON.stringify(body), status, text: JSON.stringify(answer) };
}

function callsTo(resource) {
  const base = `/items${resource}`;
  const id = `${1000 + resource}`;
  return {
    GET: call("GET", `${base}/${id}`, undefined, 200, { resource, id, title: `Item ${id}` }),
    POST: call("POST", base, ITEM, 201, { resource, id: "new", title: ITEM.title }),
    list: call("GET", `${base}?tag=home`, undefined, 200, [{ resource, tag: "home" }]),
    replace: call("PUT", `${base}/${id}`, ITEM, 200, { resource, id, title: ITEM.title }),
    remove: call("DELETE", `${base}/${id}`, undefined, 204),
    invalid: call("POST", base, { ...ITEM, title: "" }, 400),
  };
}

const resourcesOf = (routes) => Array.from({ length: routes / ROUTES_PER_RESOURCE }, (_, n) => callsTo(n));

/** One call to each resource, so that no router gains from where a route was declared. */
export function timedCalls(method, routes) {
  return resourcesOf(routes).map((calls) => calls[method]);
}

/** Throws unless every route answers rightly and an invalid body is refused. `send` gives `{ status, text }`. */
export async function checkAnswers(routes, send) {
  for (const expected of resourcesOf(routes).flatMap(Object.values)) {
    const { status, text } = await send(expected);
    if (status === expected.status && text === (expected.text ?? text)) continue;
    const wanted = `${expected.status} ${expected.text ?? ""}`;
    throw new Error(`${expected.method} ${expected.url} answered ${status} ${text}, not ${wanted}`);
  }
}
