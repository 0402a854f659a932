// A target is a function of a measure's medians. It gives undefined if a subject it needs was not sampled.

/** `subject` is `goal` times as fast as the fastest of `peers`. Without a goal the ratio is only reported. */
export function asFastAs(subject, peers, goal) {
  return (medians, unit) => {
    const speed = (name) => (unit === "req/s" ? medians[name] : 1 / medians[name]);
    const [peer] = peers.filter((name) => name in medians).sort((a, b) => speed(b) - speed(a));
    if (!peer || !(subject in medians)) return undefined;
    const ratio = speed(subject) / speed(peer);
    if (!goal) return { subject, peer, ratio };
    return { subject, peer, ratio, target: `≥ ${goal}×`, met: ratio >= goal };
  };
}

/** `subject` costs at most `limit` times what `peer` does. */
export function atMostTimes(subject, peer, limit) {
  return (medians) => {
    if (!(subject in medians && peer in medians)) return undefined;
    const ratio = medians[subject] / medians[peer];
    return { subject, peer, ratio, target: `≤ ${limit}×`, met: ratio <= limit };
  };
}

/** `subject` stays within a budget in the measure's unit. `peer` is shown beside it. */
export function within(subject, budget, peer) {
  return (medians, unit) => {
    if (!(subject in medians)) return undefined;
    const met = medians[subject] <= budget;
    return { subject, peer: peer in medians ? peer : undefined, target: `≤ ${budget} ${unit}`, met };
  };
}
