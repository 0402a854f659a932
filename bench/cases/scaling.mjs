import { sample } from "../harness/processes.mjs";
import { atMostTimes } from "../harness/targets.mjs";

/** ../scaling.mjs interleaves its own rounds in one process, and gives their medians. */
export default async function measures() {
  const rows = await sample("scaling", {}, { label: "scaling" });
  return rows.map(({ name, small, large }) => ({
    title: name,
    unit: "ms",
    rounds: 1,
    subjects: { tenfold: () => large, small: () => small },
    // Linear is 10, and quadratic 100.
    targets: [atMostTimes("tenfold", "small", 15)],
  }));
}
