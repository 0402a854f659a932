import { createApp, type HttpRequest, route } from "@di-http/http";
import { toWorker } from "@di-http/itty";

const UPSTREAM_HEADERS = { "Content-Length": "5", Date: new Date(0).toUTCString() };

const handler = ({ params }: HttpRequest) =>
  new Response(new Blob([params.text as string]).stream(), { headers: UPSTREAM_HEADERS });

export default toWorker(createApp({ routes: [route({ method: "GET", path: "/:text", handler })] }));
