import { createApp, route } from "@di-http/http";
import { toLambda } from "@di-http/lambda";

export const app = createApp({
  routes: [route({ method: "GET", path: "/hello/:name", handler: ({ params }) => ({ hello: params.name }) })],
});

export const handler = toLambda(app);

// Lambda sets this variable. The import is here so that a function's cold start does not load Express.
if (!process.env.AWS_LAMBDA_FUNCTION_NAME) {
  const { listen } = await import("@di-http/express");
  const { url } = await listen(app, { port: process.env.PORT || 3000 });
  console.log(`Listening at ${url}`);
}
