import type { JsonBody } from '../../json/body.ts';
import type { RawJson } from '../../json/raw.ts';
import { asObject, type JsonObject } from '../../json/values.ts';
import type { Target } from '../dialect.ts';
import { conformingId } from '../ids.ts';
import { amend, editList, policyChanges } from '../pass-through.ts';

/** Names that one compatible server or another obeys ahead of `max_tokens`. */
export const OTHER_CAP_FIELDS = ['max_output_tokens', 'max_new_tokens', 'n_predict'];

const DEFAULT_NAMES = Object.fromEntries(
  ['temperature', 'top_p', 'stop', 'seed', 'presence_penalty', 'frequency_penalty'].map((name) => [name, name]),
);

/** Compatible servers accept the newer name and ignore it, while OpenAI's reasoning models refuse the older. */
export const capField = ({ profile }: Target) => (profile.firstParty ? 'max_completion_tokens' : 'max_tokens');

export function passThrough(body: JsonBody, target: Target): Buffer {
  const { value: request, raw } = body;
  const { outputCap, stream, profile, facts } = target;
  const changes = policyChanges(request, target, DEFAULT_NAMES);

  if (outputCap !== undefined) {
    Object.assign(changes, { max_tokens: undefined, max_completion_tokens: undefined, [capField(target)]: outputCap });
    for (const field of OTHER_CAP_FIELDS) {
      const value = request[field];
      const withinCap = typeof value === 'number' && value > 0 && value <= outputCap;
      if (value !== undefined && !withinCap) changes[field] = outputCap;
    }
  }
  const options = asObject(request.stream_options);
  if (profile.refusesStreamOptions) changes.stream_options = undefined;
  else if (stream && options.include_usage !== true) changes.stream_options = { ...options, include_usage: true };
  if (facts?.reasoning === 'none') changes.reasoning_effort = undefined;

  changes.messages = editList(request.messages, raw.at('messages'), (message, text) =>
    mendMessage(message, text, target),
  );
  return body.splice(changes);
}

/** Undoes what an answer from another provider left in the history. */
function mendMessage(message: JsonObject, raw: RawJson, { profile }: Target): JsonObject {
  const conforming = (id: unknown) => (typeof id === 'string' ? conformingId(id, profile.toolIds) : id);
  return amend(message, {
    tool_call_id: conforming(message.tool_call_id),
    tool_calls: editList(message.tool_calls, raw.at('tool_calls'), (call) => amend(call, { id: conforming(call.id) })),
    ...(message.thinking_blocks !== undefined && {
      thinking_blocks: undefined,
      reasoning_content: profile.reasoningField === 'reasoning_content' ? message.reasoning_content : undefined,
    }),
  });
}
