import { Injectable, token } from "@di-http/core";
import { Controller, GET, REQUEST, StartupError } from "@di-http/http";
import { Consume, Cron, JOB_BACKEND, queue, runJobs, testJobs } from "@di-http/jobs";
import * as v from "valibot";
import { expect, test } from "vitest";
import { compileAndRun, DIALECTS, TOOLCHAINS, typeErrors } from "../../../test/support/compile.js";
import { appOf, problemsOf } from "./setup.js";

const Words = queue("words", v.string());

test("every fault is reported at once, with those of the routes, before anything is built", async () => {
  let built = 0;
  @Injectable([token("MAILER")])
  class Mail {
    constructor(readonly given: unknown) {
      built++;
    }
    @Consume(Words)
    send() {}
    @Cron("0 25 * * *", { timeZone: "Europe/Atlantis" })
    digest() {}
  }
  @Injectable({ deps: [REQUEST], lifetime: "scoped" })
  class Caller {
    constructor(readonly given: unknown) {}
  }
  @Injectable({ deps: [Caller], lifetime: "scoped" })
  class Audit {
    constructor(readonly given: Caller) {}
    @Consume(queue("words", v.number()))
    record() {}
    @Consume(queue("Words", v.number()))
    shout() {}
  }
  @Controller()
  class Twice {
    @GET() one() {}
    @GET() two() {}
  }

  const { app } = appOf([Mail, Audit, Caller, undefined as never], { controllers: [Twice] });
  await expect(runJobs(app)).rejects.toBeInstanceOf(StartupError);
  expect(await problemsOf(app.start())).toEqual([
    expect.stringContaining("Duplicate route"),
    "jobs[2]: Caller is not a class with a @Consume or @Cron method.",
    "jobs[3]: undefined is not a class with a @Consume or @Cron method.",
    'Mail.digest: "Europe/Atlantis" is no time zone. Use a name such as "Europe/Paris".',
    'Mail.digest: Cannot read the cron expression "0 25 * * *". "25" is no hour. Use 0 to 23.',
    expect.stringContaining('Audit.record: The queue "words" has two consumers: Mail.send is the other.'),
    "Audit.record: It needs a request (Audit -> Caller -> REQUEST), and a job has none. Use optional(REQUEST).",
    'The queue "Words": Its name is too like "words": a host would know both as WORDS_QUEUE.',
    expect.stringMatching(/^Mail\.send: .*MAILER/),
  ]);
  expect(built).toBe(0);
});

test.each([
  ["* * * *", "It needs five fields"],
  ["0 0 3 * * *", "It needs five fields"],
  ["@daily", "It needs five fields"],
  ["60 * * * *", '"60" is no minute'],
  ["0 0 0 * *", '"0" is no day of the month'],
  ["0 0 L * *", '"L" is no day of the month'],
  ["0 0 ? * MON", '"?" is no day of the month'],
  ["0 0 * 13 *", '"13" is no month. Use 1 to 12, or JAN to DEC.'],
  ["0 0 * * 8", '"8" is no day of the week. Use 0 to 7, or SUN to SAT.'],
  ["0 0 * * MON#2", '"MON#2" is no day of the week'],
  ["0 22-2 * * *", 'The range "22-2" runs backwards.'],
  ["*/0 * * * *", "must be from 1 to 59"],
  ["*/90 * * * *", "must be from 1 to 59"],
  ["1,,2 * * * *", '"" is no minute'],
  ["0 0 30 FEB *", "it would never fire"],
])("the cron expression %j is refused", async (expression, reason) => {
  @Injectable()
  class Clock {
    @Cron(expression)
    strike() {}
  }
  expect(await problemsOf(appOf([Clock]).app.start())).toEqual([expect.stringContaining(reason)]);
});

test.each<[() => unknown, string]>([
  [() => queue("a:b", v.string()), `A queue's name is a letter and`],
  [() => queue("a", {} as never), 'queue("a") needs a Standard Schema'],
  [() => queue("a", v.string(), { attempts: 0 }), "attempts must be a whole number, 1 or more, not 0."],
  [() => queue("a", v.string(), { backoff: -1 }), "backoff must be a number of milliseconds"],
  [() => queue("a", v.string(), { retries: 1 } as never), 'not "retries"'],
  [() => Consume(undefined as never), "An import cycle is the likely cause."],
  [() => Consume("words" as never), "@Consume needs what queue() returns, but got string."],
  [() => Consume(Words, { concurrency: 1.5 }), "concurrency must be a whole number"],
  [() => Reflect.apply(Consume, undefined, [Words, {}, {}]), "@Consume was given more arguments"],
  [() => Reflect.apply(Cron, undefined, ["* * * * *", {}, "UTC"]), "@Cron was given more arguments"],
  [() => Cron("* * * * *", { timezone: "UTC" } as never), 'not "timezone"'],
  [
    () =>
      class {
        @Cron("* * * * *") static tick() {}
      },
    "@Cron cannot go on tick. Put it on a public instance method.",
  ],
  [() => runJobs(appOf([]).app, { deadline: -1 }), "A deadline is a number of milliseconds"],
  [() => runJobs(appOf([]).app, { port: 1 } as never), 'not "port"'],
])("a mistake is named where it is made: %#", async (mistake, message) => {
  await expect((async () => mistake())()).rejects.toThrow(message);
});

test("JOB_BACKEND takes only a back end", async () => {
  @Injectable()
  class Sweeper {
    @Cron("0 3 * * *") sweep() {}
  }
  const { app, container } = appOf([Sweeper]);
  container.registerValue(JOB_BACKEND, "redis://localhost" as never);
  await expect(app.start()).rejects.toThrow("JOB_BACKEND must be what bullmq() or postgres() returns.");
});

test("a subclass inherits its base's methods, and what it says of one replaces what the base said", async () => {
  const Others = queue("others", v.string());
  const seen: string[] = [];
  class Base {
    @Consume(Words)
    read() {}
    @Cron("* * * * *")
    strike() {
      seen.push("struck");
    }
  }
  @Injectable()
  class Derived extends Base {
    @Consume(Others)
    override read() {
      seen.push("read");
    }
  }
  const { app, container } = appOf([Derived]);
  const { drain, tick } = testJobs(app);
  await Promise.all([container.resolve(Words).add("a"), container.resolve(Others).add("b")]);
  await drain();
  await tick(Derived, "strike");
  expect(seen).toEqual(["read", "struck"]);
});

test.each(TOOLCHAINS.filter(({ minify }) => minify))("the decorators work under $name", async (toolchain) => {
  expect(await compileAndRun(new URL("programs/dialects.ts", import.meta.url), toolchain)).toBe(
    "a@example.com 1970\ntick 5\n",
  );
});

test.each(DIALECTS)("the compiler holds add and a consumer to the schema (%s)", async (dialect) => {
  const head = `
    import { Injectable } from "@di-http/core";
    import { Consume, Cron, queue, type Job, type Queue } from "@di-http/jobs";
    import * as v from "valibot";
    const Emails = queue("emails", v.object({ to: v.string() }));
    const Counts = queue("counts", v.pipe(v.string(), v.transform(Number)));`;
  const errors = await typeErrors(
    {
      fine: `${head} export class A { @Consume(Counts) a({ data }: Job<typeof Counts>) { return data * 2; } b(q: Queue<typeof Counts>) { return q.add("1"); } }`,
      add: `${head} export const add = (emails: Queue<typeof Emails>) => emails.add({ to: 1 });`,
      consumer: `${head} export class A { @Consume(Emails) a(_: Job<typeof Counts>) {} }`,
      tick: `${head} export class A { @Cron("* * * * *") a(_: Job<typeof Counts>) {} }`,
      deps: `${head} @Injectable([Emails]) export class A { constructor(readonly given: Queue<typeof Counts>) {} }`,
    },
    dialect,
  );
  expect(errors).toEqual({
    fine: "",
    add: expect.stringContaining("Type 'number' is not assignable to type 'string'"),
    consumer: expect.stringContaining("Type '{ to: string; }' is not assignable to type 'string'"),
    tick: expect.stringContaining("Tick"),
    deps: expect.stringContaining("deps[0]"),
  });
});
