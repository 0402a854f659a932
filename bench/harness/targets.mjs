// A target is a function of a measure's samples. It gives undefined if a subject it needs was not sampled.
import { median } from "./statistics.mjs";

/** Samples are divided pair by pair, since what slows the machine for a moment slows both of a pair. */
const divide = (these, those) => these.map((value, at) => value / those[at]);

/** `subject` is `goal` times as fast as the fastest of `peers`. Without a goal the ratio is only reported. */
export function asFastAs(subject, peers, goal) {
  return (samples, unit) => {
    if (!(subject in samples)) return undefined;
    const against = (peer) =>
      unit.endsWith("/s") ? divide(samples[subject], samples[peer]) : divide(samples[peer], samples[subject]);
    const [closest] = peers
      .filter((peer) => peer in samples)
      .map((peer) => ({ subject, peer, ratios: against(peer) }))
      .sort((a, b) => median(a.ratios) - median(b.ratios));
    if (!closest || !goal) return closest;
    return { ...closest, target: `≥ ${goal}×`, met: median(closest.ratios) >= goal };
  };
}

/** `subject` costs at most `limit` times what `peer` does. Without a limit the ratio is only reported. */
export function atMostTimes(subject, peer, limit) {
  return (samples) => {
    if (!(subject in samples && peer in samples)) return undefined;
    const ratios = divide(samples[subject], samples[peer]);
    if (!limit) return { subject, peer, ratios, isCost: true };
    return { subject, peer, ratios, isCost: true, target: `≤ ${limit}×`, met: median(ratios) <= limit };
  };
}

/** `subject` has no target. `peer` is shown beside it. */
export function reported(subject, peer) {
  return (samples) => (subject in samples ? { subject, peer: peer in samples ? peer : undefined } : undefined);
}

/** `subject` stays within a budget in the measure's unit. `peer` is shown beside it. */
export function within(subject, budget, peer) {
  return (samples, unit) => {
    if (!(subject in samples)) return undefined;
    const met = median(samples[subject]) <= budget;
    return { subject, peer: peer in samples ? peer : undefined, target: `≤ ${budget} ${unit}`, met };
  };
}

/** `subject` reaches a floor in the measure's unit. `peer` is shown beside it. */
export function atLeast(subject, floor, peer) {
  return (samples, unit) => {
    if (!(subject in samples)) return undefined;
    const met = median(samples[subject]) >= floor;
    return { subject, peer: peer in samples ? peer : undefined, target: `≥ ${floor} ${unit}`, met };
  };
}
