import type { JsonBody } from '../../json/body.ts';
import { RawJson } from '../../json/raw.ts';
import { asCount, asObject, asObjects, asText, type JsonObject } from '../../json/values.ts';
import { takesCacheMarkers } from '../adapt-prompt.ts';
import { claudeOutputCap, claudeThinking } from '../claude.ts';
import type { Target } from '../dialect.ts';
import { conformingId } from '../ids.ts';
import { amend, type Changes, editList, policyChanges } from '../pass-through.ts';
import { EFFORTS } from '../prompt.ts';
import { WRAPPED_SEAL } from '../seal.ts';
import { ANTHROPIC_ONLY_FIELDS, addressFields, isAttribution, onVertex } from './platform.ts';

const MARKER = { type: 'ephemeral' };

export function passThrough(body: JsonBody, target: Target): Buffer {
  const { value: request, raw } = body;
  const thinks = ['enabled', 'adaptive'].includes(asText(asObject(request.thinking).type));
  // Claude refuses a temperature beside thinking or top_p, or above 1, so a default yields to all three.
  const takesDefault = !thinks && request.top_p === undefined && request.temperature === undefined;
  const randomness = !takesDefault
    ? {}
    : (target.defaults.temperature ?? 2) <= 1
      ? { temperature: 'temperature' }
      : { top_p: 'top_p' };
  const markCache = target.cachePrompt && takesCacheMarkers(target) && !raw.text.includes('"cache_control"');
  const { messages, hasThinking } = mendHistory(body, target, markCache);
  const outputCap = claudeOutputCap(target, undefined);

  let { system } = request;
  if (onVertex(target))
    system = editList(system, raw.at('system'), (block) => (isAttribution(block.text) ? undefined : block));
  return body.splice({
    ...policyChanges(request, target, { ...randomness, stop: 'stop_sequences' }),
    ...addressFields(target),
    ...(onVertex(target) && Object.fromEntries(ANTHROPIC_ONLY_FIELDS.map((field) => [field, undefined]))),
    max_tokens: outputCap,
    messages,
    system: markCache ? markLast(system) : system,
    ...(thinks && thinkingChanges(request, target, outputCap, hasThinking)),
  });
}

/** Undoes what answers from other providers left in the history: thinking that Claude did not sign, and their ids. */
export function mendHistory({ value, raw }: JsonBody, { remedies }: Target, markCache = false) {
  let hasThinking = false;
  function mendBlock(block: JsonObject): JsonObject | undefined {
    if (block.type === 'tool_use') return amend(block, { id: conformingId(asText(block.id), 'anthropic') });
    if (block.type === 'tool_result')
      return amend(block, { tool_use_id: conformingId(asText(block.tool_use_id), 'anthropic') });
    if (block.type !== 'thinking' && block.type !== 'redacted_thinking') return block;
    const seal = asText(block.signature ?? block.data);
    if (seal === '' || seal.startsWith(WRAPPED_SEAL) || remedies.has('omitReasoningHistory')) return undefined;
    hasThinking = true;
    return block;
  }

  const last = asObjects(value.messages).length - 1;
  const messages = editList(value.messages, raw.at('messages'), (message, text, index) => {
    const content = editList(message.content, text.at('content'), mendBlock);
    if (content !== message.content && Array.isArray(content) && content.length === 0) return undefined;
    return amend(message, { content: markCache && index === last ? markLast(content) : content });
  });
  return { messages, hasThinking };
}

function markLast(content: unknown): unknown {
  if (typeof content === 'string') return content ? [{ type: 'text', text: content, cache_control: MARKER }] : content;
  if (!Array.isArray(content) || content.length === 0) return content;
  const last: unknown = content.at(-1);
  return content.with(-1, {
    ...asObject(last instanceof RawJson ? JSON.parse(last.text) : last),
    cache_control: MARKER,
  });
}

/** Nothing, unless this model or a lowered cap rules out the caller's own settings. */
function thinkingChanges(request: JsonObject, target: Target, outputCap: number, hasThinking: boolean): Changes {
  const [asked, config] = [asObject(request.thinking), asObject(request.output_config)];
  const budget = asCount(asked.budget_tokens) || undefined;
  const inToolLoop = asObjects(asObjects(request.messages).at(-1)?.content).some(({ type }) => type === 'tool_result');
  const situation = {
    reasoning:
      target.facts?.reasoning === 'none'
        ? undefined
        : { budget, effort: EFFORTS.find((effort) => effort === config.effort) },
    // With interleaved thinking a budget may exceed the cap, so only a cap that policy lowered counts.
    outputCap: outputCap === request.max_tokens && budget ? Infinity : outputCap,
    forcesTool: false,
    lostThinking: inToolLoop && !hasThinking,
  };
  const settled = claudeThinking(situation, target);
  if (!settled) {
    // An edit that clears old thinking is refused when thinking is off.
    const management = asObject(request.context_management);
    const edits = asObjects(management.edits).filter(({ type }) => !asText(type).startsWith('clear_thinking'));
    return { thinking: undefined, context_management: edits.length > 0 ? { ...management, edits } : undefined };
  }
  if (settled.thinking.type === asked.type) return { thinking: amend(asked, settled.thinking) };
  return {
    thinking: { ...asked, budget_tokens: undefined, ...settled.thinking },
    output_config: { ...config, effort: settled.effort },
  };
}
