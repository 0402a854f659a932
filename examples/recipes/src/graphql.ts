// GraphQL Yoga under an app's auth, with resolvers that use the request's scope.
import type { Scope } from "@di-http/core";
import { contextOf, mount, REQUEST, type HttpRequest, type MountOptions, type RouteDefinition } from "@di-http/http";
import { createYoga, type GraphQLSchemaWithContext, type YogaInitialContext } from "graphql-yoga";

/** The third argument of every resolver. */
export interface GraphQLContext {
  readonly scope: Scope;
  readonly principal: HttpRequest["principal"];
}

/** A route that serves a schema at `path`. */
export function graphql(
  path: string,
  schema: GraphQLSchemaWithContext<GraphQLContext & YogaInitialContext>,
  options?: MountOptions,
): RouteDefinition {
  // The app has matched the path already, and has its own `cors()`. Yoga's would let in every origin.
  const yoga = createYoga<GraphQLContext>({ schema, graphqlEndpoint: "*", cors: false });
  return mount(
    path,
    (request) => {
      const { scope } = contextOf(request);
      return yoga.fetch(request, { scope, principal: scope.resolve(REQUEST).principal });
    },
    options,
  );
}
