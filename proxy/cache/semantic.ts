import { cosine } from '../tiering/similarity.ts';
import type { AnswerCache } from './answer-cache.ts';
import type { SemanticTerms } from './terms.ts';

/** A stored format: an entry's key, when it expires, and its question's vector as signed bytes in base64. */
type Row = readonly [key: string, expiresAt: number, vector: string];

const MAX_PARTITION = 128;

/** Cosine similarity ignores scale, so the largest component can take the whole range. */
function pack(vector: readonly number[]): string {
  const largest = vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  return Buffer.from(Int8Array.from(vector, (value) => Math.round((value * 127) / largest)).buffer).toString('base64');
}

const unpack = (packed: string) => new Int8Array(Buffer.from(packed, 'base64'));

/** The questions that one may be compared with. Vectors of different models never meet. */
export class Partition {
  /** Where the answer to this call's question belongs. */
  readonly entryKey: string;
  readonly #cache: AnswerCache;
  readonly #terms: SemanticTerms;
  readonly #key: string;
  readonly #vector: readonly number[];

  constructor(cache: AnswerCache, terms: SemanticTerms, model: string, vector: readonly number[]) {
    this.#cache = cache;
    this.#terms = terms;
    this.#vector = vector;
    this.#key = terms.keyFor(`index 1 ${model} ${vector.length}`);
    this.entryKey = terms.keyFor(`entry ${terms.question}`);
  }

  /** The entries that are near enough, nearest first. */
  async near(): Promise<{ key: string; similarity: number }[]> {
    return (await this.#rows())
      .map(([key, , vector]) => ({ key, similarity: Math.round(cosine(this.#vector, unpack(vector)) * 1e4) / 1e4 }))
      .filter(({ similarity }) => similarity >= this.#terms.threshold)
      .sort((a, b) => b.similarity - a.similarity);
  }

  /** Of two that are added at once, one may be lost, which costs only a miss. */
  async add(entry: string): Promise<void> {
    const { ttlMs } = this.#terms;
    const others = (await this.#rows()).filter(([key]) => key !== this.entryKey);
    const rows = [[this.entryKey, Date.now() + ttlMs, pack(this.#vector)], ...others].slice(0, MAX_PARTITION);
    await this.#cache.ask((store) =>
      Promise.all([store.put(this.entryKey, entry, ttlMs), store.put(this.#key, JSON.stringify(rows), ttlMs)]),
    );
  }

  async #rows(): Promise<Row[]> {
    const rows: Row[] = JSON.parse((await this.#cache.ask((store) => store.get(this.#key))) ?? '[]');
    return rows.filter(([, expiresAt]) => expiresAt > Date.now());
  }
}
