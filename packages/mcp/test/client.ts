import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";

/** The two generations of the protocol: with a handshake, and without. */
export const ERAS = ["legacy", "modern"] as const;

/** The SDK's own client, connected. */
export async function connectClient(url, { fetch = globalThis.fetch, headers = {}, era = "modern" } = {}) {
  const mode = era === "modern" ? { pin: "2026-07-28" } : "legacy";
  const client = new Client({ name: "test", version: "1.0.0" }, { versionNegotiation: { mode } });
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { fetch, requestInit: { headers } }));
  return {
    client,
    tools: async () => (await client.listTools()).tools,
    names: async () => (await client.listTools()).tools.map(({ name }) => name).sort(),
    /** Gives the text of a result, parsed if it is JSON, as `data` or as `error`. */
    async call(name, args?) {
      const { content, isError } = await client.callTool({ name, arguments: args });
      const { text } = content[0];
      return { [isError ? "error" : "data"]: /^[[{"\d]/.test(text) ? JSON.parse(text) : text };
    },
    [Symbol.asyncDispose]: () => client.close(),
  };
}

/** One message as a bare request, for the tests of what HTTP says. */
export const message = (method, params = {}, headers = {}) => ({
  method: "POST",
  headers: { "content-type": "application/json", accept: "application/json, text/event-stream", ...headers },
  body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
});
