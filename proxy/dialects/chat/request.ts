import { z } from 'zod';
import type { Capability } from '../../../crds/schema/model-provider.ts';
import type { JsonBody } from '../../json/body.ts';
import { asObject, asText, type JsonObject } from '../../json/values.ts';
import type { CallRequest, Target } from '../dialect.ts';
import { measurePrompt, readGoverned } from '../request-fields.ts';
import { decodePrompt } from './decode-prompt.ts';
import { forwardStream, writeAnswer, writeStream } from './write-answer.ts';

const cap = z.int().min(1).nullish();

const governed = z.object({
  model: z.string().min(1),
  messages: z.array(z.object({ role: z.string() })).min(1),
  stream: z.boolean().nullish(),
  stream_options: z.looseObject({ include_usage: z.boolean().nullish() }).nullish(),
  n: z.int().min(1).max(128).nullish(),
  max_tokens: cap,
  max_completion_tokens: cap,
  tools: z.array(z.unknown()).nullish(),
  functions: z.array(z.unknown()).nullish(),
  response_format: z.looseObject({}).nullish(),
});

/** Names that one compatible server or another obeys ahead of `max_tokens`. */
const OTHER_CAP_FIELDS = ['max_output_tokens', 'max_new_tokens', 'n_predict'];

const GOVERNED_FIELDS = new Set([...Object.keys(governed.shape), ...OTHER_CAP_FIELDS]);

function mediumOf({ type }: JsonObject) {
  if (type === 'image_url') return 'image';
  return type === 'file' || type === 'input_audio' ? 'other' : undefined;
}

export function readRequest(body: JsonBody): CallRequest {
  body.refuseLookalikes(GOVERNED_FIELDS);
  const fields = readGoverned(governed, body.value);
  const { messages, tools, functions, response_format, safety_identifier, user } = body.value;
  const { inputTokens, hasImages } = measurePrompt([messages, tools, functions, response_format], mediumOf);
  const stream = fields.stream === true;
  const wantsUsage = fields.stream_options?.include_usage === true;

  const needs: Capability[] = [];
  if (fields.tools?.length || fields.functions?.length) needs.push('tools');
  if (hasImages) needs.push('vision');
  if (fields.response_format?.type === 'json_schema') needs.push('jsonSchema');
  if (stream) needs.push('streaming');

  return {
    dialect: 'chat',
    model: fields.model,
    stream,
    user: asText(safety_identifier) || asText(user) || undefined,
    outputCap: fields.max_completion_tokens ?? fields.max_tokens ?? undefined,
    needs,
    inputTokens,
    passThrough: (target) => body.splice(changesFor(body.value, target)),
    forwardStream: () => forwardStream(wantsUsage),
    toPrompt: () => decodePrompt(body),
    writeAnswer,
    writeStream: (identity) => writeStream(identity, wantsUsage),
  };
}

function changesFor(request: JsonObject, { model, stream, outputCap, capField, defaults }: Target): JsonObject {
  const changes: Record<string, unknown> = { model };
  for (const [field, value] of Object.entries(defaults)) changes[field] = request[field] ?? value;

  if (outputCap !== undefined) {
    Object.assign(changes, { max_tokens: undefined, max_completion_tokens: undefined, [capField]: outputCap });
    for (const field of OTHER_CAP_FIELDS) {
      const value = request[field];
      const withinCap = typeof value === 'number' && value > 0 && value <= outputCap;
      if (value !== undefined && !withinCap) changes[field] = outputCap;
    }
  }
  const options = asObject(request.stream_options);
  if (stream && options.include_usage !== true) changes.stream_options = { ...options, include_usage: true };
  return changes;
}
