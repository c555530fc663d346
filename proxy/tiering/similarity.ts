import { LRUCache } from 'lru-cache';

type Vector = readonly number[];

/** Vectors can be compared only with others from the same model. */
export interface Embedded {
  readonly model: string;
  readonly vectors: readonly Vector[];
}

const MAX_NUMBERS = 8 * 1024 * 1024;

export function cosine(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let [dot, squaresOfA, squaresOfB] = [0, 0, 0];
  for (let index = 0; index < a.length; index++) {
    const x = a[index] ?? 0;
    const y = b[index] ?? 0;
    dot += x * y;
    squaresOfA += x * x;
    squaresOfB += y * y;
  }
  return dot / Math.sqrt(squaresOfA * squaresOfB) || 0;
}

/** The vectors of routes' examples, so that each is embedded once for each model. */
export class ExampleVectors {
  readonly #known = new LRUCache<string, readonly Vector[]>({
    maxSize: MAX_NUMBERS,
    sizeCalculation: (vectors) => vectors.reduce((sum, { length }) => sum + length, 1),
  });

  /** How near the text is to its nearest example, or nothing when an embedding fails. */
  async nearest(
    text: Embedded,
    examples: readonly string[],
    embed: (texts: readonly string[]) => Promise<Embedded | undefined>,
  ): Promise<number | undefined> {
    const idFor = (model: string) => JSON.stringify([model, examples]);
    if (!this.#known.has(idFor(text.model))) {
      const made = await embed(examples);
      if (made) this.#known.set(idFor(made.model), made.vectors);
    }
    const [vector = []] = text.vectors;
    const scores = this.#known.get(idFor(text.model))?.map((example) => cosine(vector, example));
    return scores && Math.round(Math.max(...scores) * 1e4) / 1e4;
  }
}
