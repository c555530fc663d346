import type { EmbeddingDialect } from '../../../policy/provider-types.ts';
import { asCount, asObject, asObjects, type JsonObject } from '../../json/values.ts';

export interface EmbeddingCodec {
  /** The most texts in one request. */
  readonly batchSize: number;
  encode(texts: readonly string[], model: string, dimensions: number | undefined): object;
  /** `tokens` is 0 when the provider does not say. */
  read(answer: JsonObject): { vectors: unknown[]; tokens: number };
}

export const EMBEDDING_CODECS: Readonly<Record<Exclude<EmbeddingDialect, 'embeddings'>, EmbeddingCodec>> = {
  'gemini-embeddings': {
    batchSize: 100,
    encode: (texts, model, outputDimensionality) => ({
      requests: texts.map((text) => ({
        model: `models/${model.replace(/^models\//, '')}`,
        content: { parts: [{ text }] },
        outputDimensionality,
      })),
    }),
    read: ({ embeddings, usageMetadata }) => ({
      vectors: asObjects(embeddings).map(({ values }) => values),
      tokens: asCount(asObject(usageMetadata).promptTokenCount),
    }),
  },
  'vertex-embeddings': {
    // A request may hold 20,000 tokens, which is nine texts of the greatest length.
    batchSize: 9,
    // Left alone, it would embed the start of a long text and say nothing.
    encode: (texts, _model, outputDimensionality) => ({
      instances: texts.map((content) => ({ content })),
      parameters: { autoTruncate: false, outputDimensionality },
    }),
    read({ predictions }) {
      const results = asObjects(predictions).map(({ embeddings }) => asObject(embeddings));
      return {
        vectors: results.map(({ values }) => values),
        tokens: results.reduce((sum, { statistics }) => sum + asCount(asObject(statistics).token_count), 0),
      };
    },
  },
  titan: {
    batchSize: 1,
    encode: ([inputText], _model, dimensions) => ({ inputText, dimensions }),
    read: ({ embedding, inputTextTokenCount }) => ({ vectors: [embedding], tokens: asCount(inputTextTokenCount) }),
  },
  cohere: {
    batchSize: 96,
    encode: (texts, _model, output_dimension) => ({
      texts,
      input_type: 'search_document',
      truncate: 'NONE',
      output_dimension,
    }),
    read({ embeddings }) {
      const vectors = asObject(embeddings).float ?? embeddings;
      return { vectors: Array.isArray(vectors) ? vectors : [], tokens: 0 };
    },
  },
};
