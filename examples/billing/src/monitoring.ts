import { defineModule, health } from "@di-http/http";
import { metrics } from "@di-http/http/otel";
import { PrometheusExporter } from "@opentelemetry/exporter-prometheus";
import { MeterProvider } from "@opentelemetry/sdk-metrics";

// Metrics have a port of their own, on loopback, so that the public never reaches them.
const port = Number(process.env.METRICS_PORT);
const exporter = new PrometheusExporter({ host: "127.0.0.1", port, preventServerStart: true });
const provider = new MeterProvider({ readers: [exporter] });

export const Monitoring = defineModule({
  name: "monitoring",
  routes: health(),
  modules: [metrics({ meter: provider.getMeter("billing") })],
  setup: ({ onListen }) =>
    onListen(async () => {
      if (port) await exporter.startServer();
      return () => provider.shutdown();
    }),
});
