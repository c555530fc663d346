import { createHash } from 'node:crypto';
import { z } from 'zod';
import { error } from './openai.ts';
import type { Wire } from './wire.ts';

const request = z.object({
  model: z.string(),
  input: z.union([z.string().transform((text) => [text]), z.array(z.string())]),
  dimensions: z.int().min(1).max(4096).default(64),
  encoding_format: z.enum(['float', 'base64']).default('float'),
});

/** A unit vector of word counts, so that texts which share words are near each other. */
function embed(text: string, dimensions: number): Float32Array {
  const counts = new Float32Array(dimensions);
  for (const word of text.toLowerCase().match(/\p{L}+|\d+/gu) ?? ['']) {
    const slot = createHash('sha256').update(word).digest().readUInt32BE() % dimensions;
    counts[slot] = (counts[slot] ?? 0) + 1;
  }
  const length = Math.hypot(...counts);
  return counts.map((value) => value / length);
}

export const embeddings: Wire = {
  path: /\/embeddings$/,
  error,
  read(body) {
    const { model, input, dimensions, encoding_format } = request.parse(body);
    const encode = (vector: Float32Array) =>
      encoding_format === 'float' ? [...vector] : Buffer.from(vector.buffer).toString('base64');
    return {
      ask: { model, stream: false, cap: 0, tools: [], outputSchema: undefined },
      whole: ({ usage }) => ({
        object: 'list',
        model,
        data: input.map((text, index) => ({ object: 'embedding', index, embedding: encode(embed(text, dimensions)) })),
        usage: usage && { prompt_tokens: usage.input, total_tokens: usage.input },
      }),
    };
  },
};
