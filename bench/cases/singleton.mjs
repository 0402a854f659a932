import { tree } from "../containers/graphs.mjs";
import { sampleContainer } from "../harness/containers.mjs";
import { subjectsOf } from "../harness/rounds.mjs";
import { asFastAs } from "../harness/targets.mjs";

// tsyringe takes several times as long as these.
const PEERS = ["typed-inject", "needle-di", "inversify-jit", "awilix"];

const subjects = (scenario, peers) =>
  subjectsOf(["di-http", ...peers], (name) => sampleContainer(name, scenario, tree("singleton")));

export default () => [
  {
    title: "Cached singleton, ten in turn",
    unit: "ns",
    subjects: subjects("each", PEERS),
    targets: [asFastAs("di-http", PEERS)],
  },
  // typed-inject searches its providers from the last one back, so this is its best case.
  {
    title: "Cached singleton, the last registered",
    unit: "ns",
    subjects: subjects("root", ["typed-inject"]),
    targets: [asFastAs("di-http", ["typed-inject"])],
  },
];
