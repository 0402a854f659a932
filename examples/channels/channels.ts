import { token, type Token } from "@di-http/core";
import { defineModule, jobDecorator, LOGGER } from "@di-http/http";
import type { JobDecorator, JobMethod, Module, ModuleHooks } from "@di-http/http";
import { Redis } from "ioredis";

/** The app registers a value for this, such as `redis://127.0.0.1`. */
export const REDIS_URL: Token<string> = token("REDIS_URL");

/** Calls a method with each message that is published on a channel. List its class in `jobs`. */
export const Subscribe = (channel: string): JobDecorator<string> => jobDecorator("@Subscribe", Channels, channel);

const channelOf = (job: JobMethod): string => job.details as string;

const Channels: Module = defineModule({
  name: "channels",
  setup(hooks) {
    hooks.onCheck(({ need, fail }) => {
      need(REDIS_URL);
      for (const job of hooks.jobs) {
        if (channelOf(job).includes("*")) fail(job.name, "@Subscribe takes a channel's name, not a pattern.", "job");
      }
    });
    hooks.onListen(() => listen(hooks));
  },
});

async function listen({ app, jobs, createRun }: ModuleHooks): Promise<(deadline: number) => Promise<void>> {
  const logger = app.container.resolve(LOGGER);
  const redis = new Redis(app.container.resolve(REDIS_URL), { lazyConnect: true });
  const underWay = new Map<ReturnType<typeof createRun>, Promise<unknown>>();

  function receive(job: JobMethod, text: string): void {
    const run = createRun({ job, message: { system: "redis", destination: channelOf(job), headers: {} } });
    const work = run.start(() => job.call(run, text)).catch((error) => logger.error(error, `${job.name} failed`));
    underWay.set(run, work);
    void work.then(() => underWay.delete(run));
  }

  redis.on("error", (error) => logger.error(error, "The connection to Redis failed"));
  redis.on("message", (channel: string, text: string) => {
    for (const job of jobs) if (channelOf(job) === channel) receive(job, text);
  });
  try {
    await redis.connect();
    await redis.subscribe(...jobs.map(channelOf));
  } catch (error) {
    redis.disconnect();
    throw error;
  }

  return async function stop(deadline) {
    redis.removeAllListeners("message").disconnect();
    const timer = setTimeout(() => underWay.forEach((_, run) => run.abort()), deadline);
    await Promise.all(underWay.values());
    clearTimeout(timer);
  };
}
