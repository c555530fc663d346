import { z } from 'zod';
import { invalidField } from '../../errors/gateway-error.ts';
import type { JsonBody } from '../../json/body.ts';
import { asObject, asObjects, asText, type JsonObject } from '../../json/values.ts';
import type { CallRequest, StateReference, Target } from '../dialect.ts';
import { generationRequest } from '../generation.ts';
import { conformingId } from '../ids.ts';
import { measurePrompt } from '../measure.ts';
import { amend, editList, policyChanges } from '../pass-through.ts';
import { listOf, needsOf, readGoverned } from '../request-fields.ts';
import { WRAPPED_SEAL } from '../seal.ts';
import { formatFrame } from '../sse.ts';
import { decodePrompt } from './decode-prompt.ts';
import { OWN_ID, writeAnswer, writeStream } from './write-answer.ts';

const governed = z.object({
  model: z.string().min(1),
  input: z.union([z.string(), listOf(z.object({}))]).nullish(),
  stream: z.boolean().nullish(),
  service_tier: z.string().nullish(),
  max_output_tokens: z.int().min(1).nullish(),
  tools: z.array(z.unknown()).nullish(),
  previous_response_id: z.string().nullish(),
  background: z.boolean().nullish(),
  conversation: z.unknown().optional(),
  store: z.boolean().nullish(),
});

const GOVERNED_FIELDS = new Set(Object.keys(governed.shape));

function mediumOf({ type }: JsonObject) {
  if (type === 'input_image' || type === 'computer_screenshot') return 'image';
  return type === 'input_file' || type === 'input_audio' ? 'other' : undefined;
}

export function readRequest(body: JsonBody): CallRequest {
  body.refuseLookalikes(GOVERNED_FIELDS);
  const fields = readGoverned(governed, body.value);
  if (fields.background)
    throw invalidField('background', 'is not supported, because the gateway could not bill the call');

  const { instructions, input, tools, text, safety_identifier, user } = body.value;
  const { inputTokens, inputBound, hasImages } = measurePrompt(body, [instructions, input, tools, text], mediumOf);
  const stream = fields.stream === true;
  const jsonSchema = asObject(asObject(text).format).type === 'json_schema';
  return generationRequest(
    {
      dialect: 'responses',
      model: fields.model,
      stream,
      user: asText(safety_identifier) || asText(user) || undefined,
      outputCap: fields.max_output_tokens ?? undefined,
      needs: needsOf({ tools: fields.tools?.length, vision: hasImages, jsonSchema, streaming: stream }),
      inputTokens,
      inputBound,
      choices: 1,
      serviceTier: fields.service_tier ?? undefined,
      state: [
        ...(fields.previous_response_id
          ? [{ id: fields.previous_response_id, requiredBy: 'previous_response_id' }]
          : []),
        ...asObjects(input).flatMap(stateIn),
      ],
    },
    {
      passThrough: (target) => passThrough(body, target),
      forwardStream: () => ({ write: (_events, frame) => formatFrame(frame), end: () => '' }),
      decode() {
        const { prompt, toolNames } = decodePrompt(body);
        const context = { request: body, toolNames };
        return {
          prompt,
          writeAnswer: (identity, events, ending) => writeAnswer({ ...context, identity }, events, ending),
          writeStream: (identity) => writeStream({ ...context, identity }),
        };
      },
      fieldNames: { messages: 'input' },
    },
  );
}

function stateIn({ type, id, role, encrypted_content }: JsonObject, index: number): StateReference | [] {
  if (type === 'item_reference' || (id && !type && !role)) return { id: asText(id), requiredBy: `input[${index}].id` };
  const state = asText(encrypted_content) || (type === 'reasoning' ? asText(id) : '');
  return state === '' || state.startsWith(WRAPPED_SEAL) ? [] : { id: state };
}

function passThrough(body: JsonBody, target: Target): Buffer {
  const { value: request, raw } = body;
  const isUnusable = ({ type, id, encrypted_content }: JsonObject) => {
    const state = asText(encrypted_content) || asText(id);
    return (
      type === 'reasoning' &&
      (state.startsWith(WRAPPED_SEAL) ||
        // With no content, the provider would look the id up in a store that tenants share.
        (!encrypted_content && state !== '' && !target.isOwn(state)) ||
        target.isForeign(state) ||
        target.remedies.has('omitReasoningHistory'))
    );
  };
  // An item that keeps its id is refused without the reasoning that came with it.
  const dropsReasoning = asObjects(request.input).some(isUnusable);
  const input = editList(request.input, raw.at('input'), (item) => {
    if (isUnusable(item)) return undefined;
    const standsAlone = ['message', 'function_call', 'custom_tool_call'].includes(asText(item.type));
    const isOtherKind = item.type === 'function_call' && !asText(item.id).startsWith('fc');
    return amend(item, {
      id: standsAlone && (dropsReasoning || isOtherKind || asText(item.id).includes(OWN_ID)) ? undefined : item.id,
      idempotency_key: undefined,
      call_id: typeof item.call_id === 'string' ? conformingId(item.call_id, 'up-to-64') : item.call_id,
    });
  });
  return body.splice({
    ...policyChanges(request, target, { temperature: 'temperature', top_p: 'top_p' }),
    ...(target.outputCap !== undefined && { max_output_tokens: target.outputCap }),
    ...(target.facts?.reasoning === 'none' && { reasoning: undefined }),
    input,
  });
}
