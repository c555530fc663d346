import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RawJson, stringify } from '../../proxy/json/raw.ts';
import { ROOT } from '../support/process.ts';

const LONG = 200_000;
export const MANY = 20_000;
const INHERITED = ['__proto__', 'constructor', 'toString', 'valueOf', 'length'];
const SCRAPS = [
  ...'"\\{}[],:\n\r\t\0 %@/.-_*&#|$(<0a',
  ...['\ud800', '\udc00', '\ufeff', '\u2028', '😀', 'İ', '\\u', '\r\n', '1e999', '-1', '99999999999999999999'],
];

const nested = (depth) => [`${'['.repeat(depth)}${']'.repeat(depth)}`, `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`];

/** As JSON text, since no value prints as some of them. */
const ODD = [
  ...['null', 'true', 'false', '0', '-0', '-1', '1', '2', '0.5', '1e308', '1e999', '4294967296', '9007199254740993'],
  ...['""', '" "', '"\\ud800"', '"\\u0000"', '"{"', '"[]"', '"null"', '"data:"', '"sluice.v1."'],
  ...['[]', '{}', '[null]', '[[]]', '[{}]', '[""]', '[1]', '{"toString":1,"valueOf":1}', '[{"toString":1}]'],
  ...['{"__proto__":{"a":1}}', '{"a":1,"a":2}', '{"length":1e9}', ...nested(100)],
  ...INHERITED.map((name) => `"${name}"`),
];
/** Each is past what a recursive walk or a spread of arguments can take. */
const HUGE = [
  ...nested(20_000),
  ...nested(20_000).map((text) => JSON.stringify(text)),
  `[${'{},'.repeat(LONG)}{}]`,
  `[${'"",'.repeat(LONG)}""]`,
];

export const noise = (dice) => Buffer.from(Array.from({ length: dice.between(0, 64) }, () => dice.between(0, 255)));

/** Cuts, inserts, moves and repeats. A long run of one scrap is what finds a slow regular expression. */
export function mutateText(dice, sample, scraps = []) {
  let text = sample;
  for (let edits = dice.between(1, 3); edits > 0; edits--) {
    const from = dice.between(0, text.length);
    const to = Math.min(text.length, from + dice.pick([0, 1, 1, 2, 5, 30]));
    const scrap = dice.pick(dice.chance(0.5) ? SCRAPS : [...scraps, text.slice(from, to), '']);
    const times = dice.chance(0.02) ? Math.ceil(LONG / (scrap.length || 1)) : dice.pick([0, 1, 1, 1, 2, 40]);
    text = text.slice(0, from) + scrap.repeat(times) + (dice.chance(0.05) ? '' : text.slice(dice.pick([from, to])));
  }
  return text;
}

export function mutateBytes(dice, sample) {
  if (dice.chance(0.1)) return noise(dice);
  const bytes = Buffer.from(sample);
  const at = dice.between(0, bytes.length);
  if (dice.chance(0.3))
    return Buffer.concat([bytes.subarray(0, at), noise(dice), bytes.subarray(dice.between(at, bytes.length))]);
  if (dice.chance(0.3)) return bytes.subarray(0, at);
  bytes[at] = dice.between(0, 255);
  return bytes;
}

/** The same bytes, as a network might deliver them. */
export function inChunks(dice, bytes) {
  const cuts = Array.from({ length: dice.between(0, 6) }, () => dice.between(0, bytes.length)).sort((a, b) => a - b);
  return [0, ...cuts].map((from, index) => bytes.subarray(from, cuts[index]));
}

const isContainer = (value) => typeof value === 'object' && value !== null && !(value instanceof RawJson);

const nodesOf = (value, path = []) => [
  { value, path },
  ...(isContainer(value) ? Object.entries(value).flatMap(([key, child]) => nodesOf(child, [...path, key])) : []),
];

/** A copy in which the member at the path is replaced by the entries that `edit` gives for it. */
function edited(value, [key, ...rest], edit) {
  const entries = Object.entries(value).flatMap(([name, child]) => {
    if (name !== key) return [[name, child]];
    return rest.length > 0 ? [[name, edited(child, rest, edit)]] : edit(name, child);
  });
  return Array.isArray(value) ? entries.map(([, child]) => child) : Object.fromEntries(entries);
}

/** A list of very many copies of one item, which finds work that is quadratic in their number. */
function repeated(item) {
  const text = stringify(item);
  return new RawJson(
    `[${Array(Math.min(MANY, Math.ceil(2_000_000 / text.length)))
      .fill(text)
      .join()}]`,
  );
}

/** The names and literals in some source files, which lead to branches that no sample takes. */
export function wordsIn(folder, pattern) {
  const source = readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => pattern.test(name) && !name.includes('.test.'))
    .sort()
    .map((name) => readFileSync(join(ROOT, folder, name), 'utf8'));
  return [...new Set(source.join().match(/(?<=')[\w.]+(?=')|(?<=\w\.)\w+\b(?!\()|\w+(?=: )/g))];
}

/** Makes a function that changes the structure of a value, partly with pieces of the samples, and gives JSON text. */
export function mutatorFor(samples, words = []) {
  const donors = samples.flatMap((sample) => nodesOf(sample));
  const keys = [...words, ...INHERITED];

  function change(dice, name, value) {
    const odd = () => new RawJson(dice.pick(dice.chance(0.04) ? HUGE : ODD));
    const { path, value: donated } = dice.pick(donors);
    const namesake = () => dice.pick(donors.filter((donor) => donor.path.at(-1) === name))?.value ?? null;
    const replacement = dice.pick([
      odd,
      odd,
      odd,
      namesake,
      () => donated,
      () => dice.pick(keys),
      () => [value],
      () => (typeof value === 'string' ? mutateText(dice, value) : odd()),
    ]);
    if (Array.isArray(value) && dice.chance(0.03)) return [[name, repeated(dice.pick(value))]];
    const kept = [name, value];
    if (dice.chance(0.1)) return [];
    if (dice.chance(0.1)) return [kept, [path.at(-1) ?? name, donated]];
    if (dice.chance(0.15)) return [kept, [dice.pick(keys), replacement()]];
    return dice.chance(0.05) ? [kept, kept] : [[name, replacement()]];
  }

  return (dice, sample) => {
    let value = sample;
    for (let edits = dice.pick([1, 1, 1, 2, 3, 6]); edits > 0; edits--) {
      const { path } = dice.pick(nodesOf(value).slice(1)) ?? {};
      if (path) value = edited(value, path, (name, child) => change(dice, name, child));
    }
    return stringify(value);
  };
}

/** Mostly leaves JSON text valid, and sometimes damages it. */
export function asBytes(dice, text) {
  if (dice.chance(0.05)) return mutateBytes(dice, text);
  return Buffer.from(dice.chance(0.05) ? mutateText(dice, text) : text);
}
