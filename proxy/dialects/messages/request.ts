import type { IncomingHttpHeaders } from 'node:http';
import { z } from 'zod';
import type { JsonBody } from '../../json/body.ts';
import { asObject, asText, type JsonObject } from '../../json/values.ts';
import type { CallRequest, RequestFacts } from '../dialect.ts';
import { generationRequest } from '../generation.ts';
import { measurePrompt } from '../measure.ts';
import { listOf, needsOf, readGoverned } from '../request-fields.ts';
import { wrappedOpenAiState } from '../seal.ts';
import { decodePrompt } from './decode-prompt.ts';
import { passThrough } from './pass-through.ts';
import { checkPlatform, platformHeaders } from './platform.ts';
import { forwardStream, writeAnswer, writeStream } from './write-answer.ts';

const governed = z.object({
  model: z.string().min(1),
  messages: listOf(z.object({ role: z.string() }), 1),
  stream: z.boolean().nullish(),
  service_tier: z.string().nullish(),
  speed: z.string().nullish(),
  max_tokens: z.int().min(0).nullish(),
  tools: z.array(z.unknown()).nullish(),
});

const GOVERNED_FIELDS = new Set(Object.keys(governed.shape));

function mediumOf({ type, source }: JsonObject) {
  if (type === 'image') return 'image';
  return type === 'document' && !['text', 'content'].includes(asText(asObject(source).type)) ? 'other' : undefined;
}

export function readFacts(body: JsonBody): RequestFacts {
  body.refuseLookalikes(GOVERNED_FIELDS);
  const fields = readGoverned(governed, body.value);
  const { system, messages, tools, output_config, output_format, metadata } = body.value;
  const format = asObject(output_config).format ?? output_format;
  const { inputTokens, inputBound, hasImages } = measurePrompt(body, [system, messages, tools, format], mediumOf);
  const stream = fields.stream === true;
  return {
    dialect: 'messages',
    model: fields.model,
    stream,
    user: asText(asObject(metadata).user_id) || undefined,
    outputCap: fields.max_tokens ?? undefined,
    needs: needsOf({ tools: fields.tools?.length, vision: hasImages, jsonSchema: format, streaming: stream }),
    inputTokens,
    inputBound,
    choices: 1,
    serviceTier: fields.speed === 'fast' ? 'fast' : (fields.service_tier ?? undefined),
    state: wrappedOpenAiState(body.bytes).map((id) => ({ id })),
  };
}

export const readRequest = (body: JsonBody, headers: IncomingHttpHeaders): CallRequest =>
  generationRequest(readFacts(body), {
    passThrough: (target) => passThrough(body, target),
    checkNative: (target) => checkPlatform(body.value, target),
    nativeHeaders: (target) => platformHeaders(headers, target),
    forwardStream,
    decode() {
      const prompt = decodePrompt(body);
      const { stop = [] } = prompt.sampling;
      return {
        prompt,
        writeAnswer: (identity, events, ending) => writeAnswer(identity, events, ending, stop),
        writeStream: (identity) => writeStream(identity, stop),
      };
    },
    fieldNames: { stop: 'stop_sequences' },
  });
