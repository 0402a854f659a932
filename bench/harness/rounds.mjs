import { settings } from "./settings.mjs";

/** Samples each subject once a round. Every round starts one subject later, so that drift falls on all alike. */
export async function takeSamples({ title, subjects, rounds = settings.rounds }) {
  const all = Object.keys(subjects);
  const names = all.filter((name) => settings.only?.includes(name) ?? true);
  if (!names.length) console.error(`Skipping "${title}", whose subjects are ${all.join(", ")}.`);

  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      samples[name].push(await subjects[name]());
    }
  }
  return samples;
}

/** Subjects that are all sampled by one function of their name. */
export function subjectsOf(names, sample) {
  return Object.fromEntries(names.map((name) => [name, () => sample(name)]));
}
