import { z } from 'zod';
import type { JsonBody } from '../../json/body.ts';
import { asText, type JsonObject } from '../../json/values.ts';
import type { CallRequest } from '../dialect.ts';
import { generationRequest } from '../generation.ts';
import { measurePrompt } from '../measure.ts';
import { listOf, needsOf, readGoverned } from '../request-fields.ts';
import { wrappedOpenAiState } from '../seal.ts';
import { decodePrompt } from './decode-prompt.ts';
import { OTHER_CAP_FIELDS, passThrough } from './pass-through.ts';
import { forwardStream, writeAnswer, writeStream } from './write-answer.ts';

const cap = z.int().min(1).nullish();

const governed = z.object({
  model: z.string().min(1),
  messages: listOf(z.object({ role: z.string() }), 1),
  stream: z.boolean().nullish(),
  service_tier: z.string().nullish(),
  best_of: z.int().min(1).max(128).nullish(),
  stream_options: z.looseObject({ include_usage: z.boolean().nullish() }).nullish(),
  n: z.int().min(1).max(128).nullish(),
  max_tokens: cap,
  max_completion_tokens: cap,
  tools: z.array(z.unknown()).nullish(),
  functions: z.array(z.unknown()).nullish(),
  response_format: z.looseObject({}).nullish(),
});

const GOVERNED_FIELDS = new Set([...Object.keys(governed.shape), ...OTHER_CAP_FIELDS]);

function mediumOf({ type }: JsonObject) {
  if (type === 'image_url') return 'image';
  return type === 'file' || type === 'input_audio' ? 'other' : undefined;
}

export function readRequest(body: JsonBody): CallRequest {
  body.refuseLookalikes(GOVERNED_FIELDS);
  const fields = readGoverned(governed, body.value);
  const { messages, tools, functions, response_format, safety_identifier, user } = body.value;
  const { inputTokens, inputBound, hasImages } = measurePrompt(
    body,
    [messages, tools, functions, response_format],
    mediumOf,
  );
  const stream = fields.stream === true;
  const wantsUsage = fields.stream_options?.include_usage === true;

  return generationRequest(
    {
      dialect: 'chat',
      model: fields.model,
      stream,
      user: asText(safety_identifier) || asText(user) || undefined,
      outputCap: fields.max_completion_tokens ?? fields.max_tokens ?? undefined,
      needs: needsOf({
        tools: fields.tools?.length || fields.functions?.length,
        vision: hasImages,
        jsonSchema: fields.response_format?.type === 'json_schema',
        streaming: stream,
      }),
      inputTokens,
      inputBound,
      choices: Math.max(fields.n ?? 1, fields.best_of ?? 1),
      serviceTier: fields.service_tier ?? undefined,
      state: wrappedOpenAiState(body.bytes).map((id) => ({ id })),
    },
    {
      passThrough: (target) => passThrough(body, target),
      forwardStream: () => forwardStream(wantsUsage),
      decode: () => ({
        prompt: decodePrompt(body),
        writeAnswer,
        writeStream: (identity) => writeStream(identity, wantsUsage),
      }),
    },
  );
}
