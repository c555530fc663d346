import { asObject, asObjects, asText, parseObject } from '../proxy/json/values.ts';
import { cosine } from '../proxy/tiering/similarity.ts';
import { readSheet } from './csv.ts';

export interface Calibration {
  readonly pairs: number;
  readonly thresholds: readonly {
    readonly threshold: number;
    /** Of the pairs that mean the same, the share that would hit. */
    readonly hit_rate: number;
    /** Of the pairs that do not, the share that would hit all the same. */
    readonly wrong_hit_rate: number;
    readonly wrong_hits: number;
  }[];
}

const MAX_PAIRS = 20_000;
const BATCH = 64;
const TIMEOUT_MS = 120_000;
const THRESHOLDS = [0.7, 0.75, 0.8, 0.85, 0.88, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99];
const COLUMNS = {
  a: [/^(a|first|(text|question|prompt|sentence)[ _]?[1a])$/],
  b: [/^(b|second|(text|question|prompt|sentence)[ _]?[2b])$/],
  same: [/^(same|label|match|(is_)?duplicate)$/],
};

async function readPairs(path: string) {
  const advice = 'Head its columns a, b and same.';
  const { rows } = await readSheet(path, COLUMNS, { required: ['a', 'b', 'same'], advice });
  if (rows.length > MAX_PAIRS) throw new Error(`${path} has more than ${MAX_PAIRS} pairs`);
  const pairs = rows.map(({ a, b, same = '', line }) => {
    if (!a || !b) throw new Error(`${path}:${line}: a text is empty`);
    if (!/^(1|0|true|false|yes|no|y|n)$/i.test(same))
      throw new Error(`${path}:${line}: same must be yes or no, true or false, or 1 or 0`);
    return { a, b, same: /^[1ty]/i.test(same) };
  });
  if (new Set(pairs.map(({ same }) => same)).size < 2)
    throw new Error(`${path} needs pairs that mean the same, and pairs that do not`);
  return pairs;
}

async function embedThrough(url: string, model: string, input: readonly string[]): Promise<number[][]> {
  const key = process.env.SLUICE_API_KEY?.trim();
  if (!key || !/^[ -~]+$/.test(key)) throw new Error('set SLUICE_API_KEY to a gateway key that may use the alias');
  const response = await fetch(`${url.replace(/(\/v1)?\/*$/, '')}/v1/embeddings`, {
    method: 'POST',
    headers: { authorization: `Bearer ${key}`, 'content-type': 'application/json' },
    body: JSON.stringify({ model, input, encoding_format: 'float' }),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new Error('the gateway at --url did not answer');
  });
  const answer = parseObject(await response.text());
  if (!response.ok || !answer?.data)
    throw new Error(asText(asObject(answer?.error).message) || "--url is not a gateway's caller port");
  return asObjects(answer.data).map(({ embedding }) => embedding as number[]);
}

/** Embeds labelled pairs as the semantic cache would, and counts what each threshold would let through. */
export async function calibrate(path: string, url: string, alias: string): Promise<Calibration> {
  const pairs = await readPairs(path);
  const scored: { same: boolean; score: number }[] = [];
  for (let from = 0; from < pairs.length; from += BATCH) {
    const batch = pairs.slice(from, from + BATCH);
    const vectors = await embedThrough(
      url,
      alias,
      batch.flatMap(({ a, b }) => [a, b]),
    );
    scored.push(
      ...batch.map(({ same }, index) => ({
        same,
        score: cosine(vectors[2 * index] ?? [], vectors[2 * index + 1] ?? []),
      })),
    );
  }
  const count = (same: boolean, least: number) =>
    scored.filter((pair) => pair.same === same && pair.score >= least).length;
  return {
    pairs: pairs.length,
    thresholds: THRESHOLDS.map((threshold) => ({
      threshold,
      hit_rate: count(true, threshold) / count(true, -Infinity),
      wrong_hit_rate: count(false, threshold) / count(false, -Infinity),
      wrong_hits: count(false, threshold),
    })),
  };
}
