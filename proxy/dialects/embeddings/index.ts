import { z } from 'zod';
import type { Inexpressible } from '../../../policy/plan/types.ts';
import { estimateTokens, NO_USAGE } from '../../../policy/usage.ts';
import { openAiErrorBody } from '../../errors/envelopes.ts';
import { clip, invalidField } from '../../errors/gateway-error.ts';
import type { JsonBody } from '../../json/body.ts';
import { asCount, asObject, asObjects, asText } from '../../json/values.ts';
import { readPayload } from '../../providers/classify.ts';
import { Failure } from '../../providers/failure.ts';
import type { AnswerEvent } from '../answer.ts';
import type { Binding, CallerDialect, CallRequest, Target } from '../dialect.ts';
import { NO_EQUIVALENT } from '../prompt.ts';
import { listOf, readGoverned } from '../request-fields.ts';
import { EMBEDDING_CODECS } from './codecs.ts';
import { type Encoding, encodingOf, recode } from './vectors.ts';

const MAX_INPUTS = 2048;
const tokens = listOf(z.int(), 1);

const governed = z.object({
  model: z.string().min(1),
  input: z.union([z.string(), listOf(z.string(), 1), tokens, listOf(tokens)]),
  dimensions: z.int().min(1).nullish(),
  encoding_format: z.enum(['float', 'base64']).nullish(),
});

const GOVERNED_FIELDS = new Set(Object.keys(governed.shape));

interface Batch {
  readonly inputs: readonly (string | readonly number[])[];
  readonly dimensions: number | undefined;
  readonly encoding: Encoding;
}

function readRequest(body: JsonBody): CallRequest {
  body.refuseLookalikes(GOVERNED_FIELDS);
  const { model, input, dimensions, encoding_format } = readGoverned(governed, body.value);
  const inputs = (typeof input === 'string' || typeof input[0] === 'number' ? [input] : input) as Batch['inputs'];
  if (inputs.length === 0 || inputs.length > MAX_INPUTS)
    throw invalidField('input', `must have from 1 to ${MAX_INPUTS} items`);
  const batch: Batch = { inputs, dimensions: dimensions ?? undefined, encoding: encoding_format ?? 'float' };
  const sizes = inputs.map((one) => (typeof one === 'string' ? estimateTokens(Buffer.byteLength(one)) : one.length));

  function inexpressibleBy({ dialect }: Target): Inexpressible | undefined {
    if (dialect === 'embeddings') return undefined;
    if (typeof inputs[0] !== 'string') return { field: 'input', why: 'must be text, not tokens, for this provider' };
    const unknown = Object.keys(body.value).find(
      (field) => body.value[field] !== null && field !== 'user' && !GOVERNED_FIELDS.has(field),
    );
    return unknown === undefined ? undefined : { field: clip(unknown), why: NO_EQUIVALENT };
  }

  return {
    dialect: 'embeddings',
    model,
    stream: false,
    user: asText(body.value.user) || undefined,
    outputCap: undefined,
    needs: [],
    inputTokens: sizes.reduce((sum, size) => sum + size, 0),
    inputBound: body.bytes.length,
    choices: 0,
    windowTokens: Math.max(...sizes),
    state: [],
    inexpressibleBy,
    bind: (target) =>
      target.dialect === 'embeddings' ? bindNative(body, batch, target) : bindTranslated(batch, target),
  };
}

const eventsFor = (input: number): AnswerEvent[] => [
  { type: 'opaque' },
  ...(input > 0 ? [{ type: 'usage', usage: { ...NO_USAGE, input }, final: true } as const] : []),
];

function checkCount(vectors: readonly unknown[], { inputs }: Batch): void {
  if (vectors.length !== inputs.length) throw new Failure('providerError', 'wrong_number_of_vectors');
}

/** Some servers ignore `encoding_format`, and the OpenAI SDK would then decode their numbers as base64. */
function bindNative(body: JsonBody, batch: Batch, { model }: Target): Binding {
  return {
    bodies: [body.splice({ model })],
    headers: {},
    readWhole([bytes = Buffer.alloc(0)]) {
      const answer = readPayload(bytes.toString());
      const data = asObjects(answer.data);
      checkCount(data, batch);
      const recoded = data.map((item) => ({ ...item, embedding: recode(item.embedding, batch.encoding) }));
      const { prompt_tokens, total_tokens } = asObject(answer.usage);
      return {
        events: eventsFor(asCount(prompt_tokens) || asCount(total_tokens)),
        finish: 'stop',
        write: () =>
          encodingOf(data[0]?.embedding) === batch.encoding ? bytes : JSON.stringify({ ...answer, data: recoded }),
      };
    },
  };
}

function bindTranslated(batch: Batch, { dialect, model }: Target): Binding {
  const { batchSize, encode, read } = EMBEDDING_CODECS[dialect as keyof typeof EMBEDDING_CODECS];
  const texts = batch.inputs as readonly string[];
  return {
    bodies: Array.from({ length: Math.ceil(texts.length / batchSize) }, (_, part) =>
      Buffer.from(
        JSON.stringify(encode(texts.slice(part * batchSize, (part + 1) * batchSize), model, batch.dimensions)),
      ),
    ),
    headers: {},
    readWhole(answers) {
      const parts = answers.map((bytes) => read(readPayload(bytes.toString())));
      const data = parts
        .flatMap(({ vectors }) => vectors)
        .map((vector, index) => ({ object: 'embedding', index, embedding: recode(vector, batch.encoding) }));
      checkCount(data, batch);
      return {
        events: eventsFor(parts.reduce((sum, part) => sum + part.tokens, 0)),
        finish: 'stop',
        write: ({ usage: { input } }) =>
          JSON.stringify({ object: 'list', data, model, usage: { prompt_tokens: input, total_tokens: input } }),
      };
    },
  };
}

export const embeddingsCaller: CallerDialect = { readRequest, errorBody: openAiErrorBody, errorEvent: openAiErrorBody };
