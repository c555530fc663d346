import { createHash } from 'node:crypto';

/** Seeded choices. Each `name` has a sequence of its own, so one user's draws never shift another's. */
export function diceFor(seed, name) {
  let draws = 0;
  const fraction = () => createHash('sha256').update(`${seed} ${name} ${draws++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (least, most) => least + Math.floor(fraction() * (most - least + 1));
  return {
    between,
    chance: (share) => fraction() < share,
    pick: (choices) => choices[between(0, choices.length - 1)],
    shuffled: (items) =>
      items
        .map((item) => [fraction(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
  };
}

/** A whole number from the environment, or nothing when it is not set. */
export function numberFrom(variable, most) {
  const text = process.env[variable];
  if (!text) return undefined;
  if (!/^\d+$/.test(text) || Number(text) > most) throw new Error(`${variable} must be a whole number up to ${most}`);
  return Number(text);
}
