// Servers that can answer CAPACITY requests a second: `/compute` holds the thread, and `/pool` waits for a connection.

export const CAPACITY = 100;
const CONNECTIONS = 5;

const WORK = `
  function compute() {
    for (const until = performance.now() + ${1000 / CAPACITY}; performance.now() < until; );
    return { done: true };
  }

  let free = ${CONNECTIONS};
  const waiting: (() => void)[] = [];
  async function query() {
    if (free) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    await new Promise((resolve) => setTimeout(resolve, ${(1000 * CONNECTIONS) / CAPACITY}));
    const next = waiting.shift();
    if (next) next();
    else free++;
    return { done: true };
  }`;

const diHttpWith = (name, middleware) => ({
  name,
  source: () => `
    import { listen } from "@di-http/express";
    import { createApp, health, route, shedLoad } from "@di-http/http";
    ${WORK}

    const routes = [
      route({ method: "GET", path: "/compute", handler: compute }),
      route({ method: "GET", path: "/pool", handler: query }),
      health(),
    ];
    const { server } = await listen(createApp({ routes, middleware: [${middleware}] }), { port: 0 });
    export const { port } = server.address();`,
});

export const diHttp = diHttpWith("di-http-overload", "shedLoad()");
export const unguarded = diHttpWith("di-http-unguarded", "");

/** The plugin has no default limits. These are tighter, and read more often, than those of its README. */
export const underPressure = {
  name: "under-pressure",
  source: () => `
    import underPressure from "@fastify/under-pressure";
    import Fastify from "fastify";
    ${WORK}

    const app = Fastify();
    await app.register(underPressure, { maxEventLoopDelay: 100, maxEventLoopUtilization: 0.98, sampleInterval: 100 });
    app.get("/compute", compute);
    app.get("/pool", query);
    app.get("/livez", { config: { pressureHandler() {} } }, () => ({ up: true }));
    await app.listen({ host: "127.0.0.1", port: 0 });
    export const { port } = app.server.address();`,
};
