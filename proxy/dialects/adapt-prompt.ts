import type { Target } from './dialect.ts';
import type { CacheMarker, Effort, Markable, Part, Prompt } from './prompt.ts';

/** Every reasoning model has low, medium and high. */
const COMMON_EFFORTS: Partial<Record<Effort, Effort>> = { minimal: 'low', xhigh: 'high', max: 'high' };

const takesReasoning = ({ facts, remedies }: Target): boolean =>
  facts?.reasoning !== 'none' && !remedies.has('omitReasoning');

export const takesCacheMarkers = ({ facts, remedies }: Target): boolean =>
  facts?.cacheMarkers !== false && !remedies.has('omitCacheMarkers');

/** Fits a prompt to what one model is known to take, in whichever dialect. */
export function adaptPrompt(prompt: Prompt, target: Target): Prompt {
  const keeps = (part: Part) =>
    part.type !== 'reasoning' ||
    !(
      target.remedies.has('omitReasoningHistory') ||
      (part.seal.issuer === 'openai' && target.isForeign(part.seal.data))
    );
  const common =
    target.remedies.has('commonEffort') && prompt.reasoning?.effort && COMMON_EFFORTS[prompt.reasoning.effort];
  const reasoning = common ? { ...prompt.reasoning, effort: common } : prompt.reasoning;
  const adapted = {
    ...prompt,
    messages: prompt.messages.map(({ role, parts }) => ({ role, parts: parts.filter(keeps) })),
    reasoning: takesReasoning(target) ? reasoning : undefined,
  };
  if (!takesCacheMarkers(target)) return withoutMarkers(adapted);
  if (prompt.cache) return markLastTurn(adapted, prompt.cache);
  if (!target.cachePrompt || hasMarkers(prompt)) return adapted;
  const prefix =
    prompt.system.length > 0 ? { system: markLast(prompt.system, {}) } : { tools: markLast(prompt.tools, {}) };
  return markLastTurn({ ...adapted, ...prefix }, {});
}

const hasMarkers = ({ system, tools, messages }: Prompt) =>
  [system, tools, ...messages.map(({ parts }) => parts)].some((items) => items.some(({ cache }) => cache));

const markLast = <Item extends Markable>(items: readonly Item[], cache: CacheMarker): Item[] =>
  items.map((item, index) => (index === items.length - 1 ? { ...item, cache } : item));

function markLastTurn(prompt: Prompt, cache: CacheMarker): Prompt {
  const last = prompt.messages.at(-1);
  return last
    ? { ...prompt, messages: prompt.messages.with(-1, { ...last, parts: markLast(last.parts, cache) }) }
    : prompt;
}

function withoutMarkers(prompt: Prompt): Prompt {
  const unmarked = <Item extends Markable>(items: readonly Item[]) =>
    items.map((item) => ({ ...item, cache: undefined }));
  return {
    ...prompt,
    system: unmarked(prompt.system),
    tools: unmarked(prompt.tools),
    messages: prompt.messages.map(({ role, parts }) => ({ role, parts: unmarked(parts) })),
  };
}
