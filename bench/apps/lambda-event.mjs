export const CONTEXT = {
  functionName: "bench",
  functionVersion: "$LATEST",
  memoryLimitInMB: "1024",
  awsRequestId: "00000000-0000-4000-8000-000000000000",
  getRemainingTimeInMillis: () => 30_000,
};

/** A call as API Gateway's HTTP API delivers it, parsed from JSON as in Lambda's runtime. */
export function eventOf({ method, url, body }) {
  const [path, query = ""] = url.split("?");
  const domainName = "bench.execute-api.eu-west-1.amazonaws.com";
  const event = {
    version: "2.0",
    routeKey: "$default",
    rawPath: path,
    rawQueryString: query,
    queryStringParameters: query ? Object.fromEntries(new URLSearchParams(query)) : undefined,
    headers: {
      accept: "*/*",
      "content-length": `${body?.length ?? 0}`,
      "content-type": body && "application/json",
      host: domainName,
      "user-agent": "bench",
      "x-amzn-trace-id": "Root=1-00000000-000000000000000000000000",
      "x-forwarded-for": "192.0.2.1",
      "x-forwarded-port": "443",
      "x-forwarded-proto": "https",
    },
    requestContext: {
      accountId: "123456789012",
      apiId: "bench",
      domainName,
      domainPrefix: "bench",
      http: { method, path, protocol: "HTTP/1.1", sourceIp: "192.0.2.1", userAgent: "bench" },
      requestId: "bench",
      routeKey: "$default",
      stage: "$default",
      time: "01/Jan/2026:00:00:00 +0000",
      timeEpoch: 1767225600000,
    },
    body,
    isBase64Encoded: false,
  };
  return JSON.parse(JSON.stringify(event));
}
