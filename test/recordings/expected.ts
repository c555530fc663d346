// What a recording says, read with none of the gateway's code.

import { EventStreamCodec } from '@smithy/eventstream-codec';

const codec = new EventStreamCodec(
  (bytes) => Buffer.from(bytes).toString(),
  (text) => Buffer.from(text),
);

export const bytesOf = ({ json, text, base64 }) =>
  base64 ? Buffer.from(base64, 'base64') : Buffer.from(text ?? JSON.stringify(json));

function payloadsOf(response) {
  if (response.json) return [response.json].flat();
  if (response.text?.trimStart().startsWith('[')) return JSON.parse(response.text);
  if (response.text) return [...response.text.matchAll(/^data: ?(\{.*)$/gm)].map(([, data]) => JSON.parse(data));
  const payloads = [];
  for (let rest = bytesOf(response); rest.length > 0; rest = rest.subarray(rest.readUInt32BE())) {
    const { headers, body } = codec.decode(rest.subarray(0, rest.readUInt32BE()));
    const payload = JSON.parse(Buffer.from(body).toString());
    payloads.push(headers[':message-type'].value === 'event' ? payload : { error: payload });
  }
  return payloads;
}

const FINISHES = [
  [/^(length|max_tokens|max_output_tokens|model_context_window_exceeded)$/i, 'length'],
  [/content_filter|refusal|guardrail|safety|recitation|prohibited/i, 'content_filter'],
];

const READERS = {
  'openai-chat'({ choices = [], usage }, seen) {
    for (const { message, delta = message, finish_reason } of choices) {
      const { content, refusal, tool_calls } = delta ?? {};
      seen.text += Array.isArray(content) ? content.map((part) => part.text ?? '').join('') : (content ?? '');
      seen.refusal += refusal ?? '';
      for (const { function: call } of tool_calls ?? []) seen.call(call.name, call.arguments);
      seen.reason = finish_reason ?? seen.reason;
    }
    if (usage)
      seen.usage = {
        prompt: usage.prompt_tokens,
        cached: usage.prompt_tokens_details?.cached_tokens ?? 0,
        output: usage.total_tokens - usage.prompt_tokens,
      };
  },
  'openai-responses'(payload, seen) {
    const { output, usage, incomplete_details } = payload.response ?? payload;
    if (!usage) return;
    for (const { type, content, name, arguments: text } of output) {
      if (type === 'function_call') seen.call(name, text);
      for (const part of type === 'message' ? content : [])
        seen[part.type === 'refusal' ? 'refusal' : 'text'] += part.refusal ?? part.text;
    }
    seen.reason = incomplete_details?.reason;
    seen.usage = {
      prompt: usage.input_tokens,
      cached: usage.input_tokens_details.cached_tokens,
      output: usage.output_tokens,
    };
  },
  anthropic(
    { content = [], content_block, delta, message, usage = message?.usage, stop_reason = delta?.stop_reason },
    seen,
  ) {
    for (const block of [...content, content_block ?? {}, delta ?? {}]) {
      seen.text += block.text ?? '';
      if (block.type === 'tool_use') seen.call(block.name, content_block ? '' : JSON.stringify(block.input));
      if (block.partial_json) seen.call(undefined, block.partial_json);
    }
    seen.reason = stop_reason ?? seen.reason;
    seen.counts = { ...seen.counts, ...usage };
    const {
      input_tokens,
      output_tokens,
      cache_read_input_tokens: cached,
      cache_creation_input_tokens: written,
    } = seen.counts;
    seen.usage = { prompt: input_tokens + (cached ?? 0) + (written ?? 0), cached: cached ?? 0, output: output_tokens };
  },
  gemini({ candidates: [candidate] = [], usageMetadata: usage }, seen) {
    for (const { text = '', thought, functionCall } of candidate?.content?.parts ?? []) {
      if (!thought) seen.text += text;
      if (functionCall) seen.call(functionCall.name, JSON.stringify(functionCall.args));
    }
    seen.reason = candidate?.finishReason ?? seen.reason;
    if (usage?.promptTokenCount)
      seen.usage = {
        prompt: usage.promptTokenCount,
        cached: usage.cachedContentTokenCount ?? 0,
        output: usage.totalTokenCount - usage.promptTokenCount,
      };
  },
  bedrock({ output, start, delta, stopReason, usage }, seen) {
    for (const { text = '', toolUse } of [...(output?.message.content ?? []), start ?? {}, delta ?? {}]) {
      seen.text += text;
      if (toolUse) seen.call(toolUse.name, output ? JSON.stringify(toolUse.input) : toolUse.input);
    }
    seen.reason = stopReason ?? seen.reason;
    if (!usage) return;
    const cached = usage.cacheReadInputTokens ?? 0;
    seen.usage = {
      prompt: usage.inputTokens + cached + (usage.cacheWriteInputTokens ?? 0),
      cached,
      output: usage.outputTokens,
    };
  },
};

/** The answer in a recording, or nothing when it holds an error. */
export function expectedAnswer(folder, response) {
  const payloads = response.status === 200 ? payloadsOf(response) : [];
  if (
    payloads.length === 0 ||
    payloads.some((payload) => payload.error || payload.response?.error || payload.promptFeedback?.blockReason)
  )
    return undefined;

  const calls = [];
  function call(name, text) {
    if (name) calls.push([name, '']);
    calls.at(-1)[1] += text ?? '';
  }
  const seen = { text: '', refusal: '', call };
  for (const payload of payloads) READERS[folder](payload, seen);
  const finish =
    FINISHES.find(([pattern]) => pattern.test(seen.reason))?.[1] ?? (calls.length > 0 ? 'tool_calls' : 'stop');
  return { text: seen.text, refusal: seen.refusal, calls, finish, usage: seen.usage };
}

/** The vectors in a recording of an embedding call. */
export function expectedVectors({ json: { data, embeddings, predictions, embedding } }) {
  const given = data?.map((item) => item.embedding) ??
    embeddings?.map(({ values }) => values) ??
    predictions?.map((item) => item.embeddings.values) ?? [embedding];
  return given.map((vector) => [
    ...(Array.isArray(vector)
      ? Float32Array.from(vector)
      : new Float32Array(Uint8Array.from(Buffer.from(vector, 'base64')).buffer)),
  ]);
}
