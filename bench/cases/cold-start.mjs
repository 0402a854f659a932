import { lambda } from "../apps/di-http.mjs";
import { honoOnLambda } from "../apps/hono.mjs";
import { lambdaApi } from "../apps/lambda-api.mjs";
import { nestOnLambda } from "../apps/nest.mjs";
import { compileApp, deploy, save } from "../harness/build.mjs";
import { sample } from "../harness/processes.mjs";
import { subjectsOf } from "../harness/rounds.mjs";
import { asFastAs } from "../harness/targets.mjs";

const routes = 100;

const BUNDLES = {
  "di-http": () => deploy(save(`${lambda.name}-${routes}.ts`, lambda.source(routes)), lambda.name, "lambda"),
  "lambda-api": () => compileApp(lambdaApi, routes, "lambda"),
  hono: () => compileApp(honoOnLambda, routes, "lambda"),
  nest: () => compileApp(nestOnLambda, routes, "nestLambda"),
};

export default () => [
  {
    title: "Cold start of a bundled Lambda",
    unit: "ms",
    // A sample is one short event, so it takes more of them.
    rounds: 21,
    subjects: subjectsOf(Object.keys(BUNDLES), async (name) => {
      const file = await BUNDLES[name]();
      return sample("cold-start", { file, routes }, { label: `cold-start-${name}` });
    }),
    targets: [asFastAs("di-http", ["lambda-api"], 0.65), asFastAs("di-http", ["hono"]), asFastAs("di-http", ["nest"])],
  },
];
