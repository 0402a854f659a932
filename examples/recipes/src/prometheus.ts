import { defineModule, type Module } from "@di-http/http";
import { metrics } from "@di-http/http/otel";
import { PrometheusExporter } from "@opentelemetry/exporter-prometheus";
import { MeterProvider } from "@opentelemetry/sdk-metrics";

/**
 * Serves the app's metrics at `/metrics`, while the app listens or runs its jobs. They have a port of their own, so the
 * public never reaches them, `shedLoad()` never refuses them, and a worker with no routes has them too.
 */
export function prometheus({ host = "127.0.0.1", port = 9464 } = {}): Module {
  const exporter = new PrometheusExporter({ host, port, preventServerStart: true });
  const provider = new MeterProvider({ readers: [exporter] });
  return defineModule({
    name: "prometheus",
    modules: [metrics({ meter: provider.getMeter("di-http") })],
    setup({ onListen }) {
      onListen(async () => {
        await exporter.startServer();
        return () => provider.shutdown();
      });
    },
  });
}
