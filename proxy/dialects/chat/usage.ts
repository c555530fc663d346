import { promptTokens, type Usage } from '../../../policy/usage.ts';
import { asCount, asObject } from '../../json/values.ts';
import type { AnswerEvent } from '../answer.ts';

/** This dialect counts cached tokens inside the prompt, and reasoning inside the completion. */
export function usageEvents(reported: unknown, final: boolean): AnswerEvent[] {
  const usage = asObject(reported);
  const prompt = asCount(usage.prompt_tokens);
  // Some compatible servers leave reasoning out of completion_tokens, but not out of the total.
  const output = Math.max(asCount(usage.completion_tokens), asCount(usage.total_tokens) - prompt);
  if (prompt + output === 0) return [];

  const details = asObject(usage.prompt_tokens_details);
  const cacheRead = Math.min(prompt, asCount(details.cached_tokens) || asCount(usage.prompt_cache_hit_tokens));
  const cacheWrite = Math.min(prompt - cacheRead, asCount(details.cache_write_tokens));
  const reasoning = Math.min(output, asCount(asObject(usage.completion_tokens_details).reasoning_tokens));
  const input = prompt - cacheRead - cacheWrite;
  return [{ type: 'usage', final, usage: { input, output, cacheRead, cacheWrite, cacheWrite1h: 0, reasoning } }];
}

export const writeUsage = (usage: Usage) => ({
  prompt_tokens: promptTokens(usage),
  completion_tokens: usage.output,
  total_tokens: promptTokens(usage) + usage.output,
  prompt_tokens_details: { cached_tokens: usage.cacheRead, cache_write_tokens: usage.cacheWrite + usage.cacheWrite1h },
  completion_tokens_details: { reasoning_tokens: usage.reasoning },
});
