import { promptTokens, type Usage } from '../../policy/usage.ts';
import { asCount, asObject, asText } from '../json/values.ts';
import type { AnswerEvent } from './answer.ts';

/** OpenAI's two dialects report the same things under these names. */
export type UsageNames = readonly [input: string, output: string];
export const CHAT_USAGE: UsageNames = ['prompt_tokens', 'completion_tokens'];
export const RESPONSES_USAGE: UsageNames = ['input_tokens', 'output_tokens'];

/** Cached tokens are counted inside the input, and reasoning inside the output. */
export function usageEvents(
  [inputName, outputName]: UsageNames,
  reported: unknown,
  final: boolean,
  tier?: unknown,
): AnswerEvent[] {
  const usage = asObject(reported);
  const prompt = asCount(usage[inputName]);
  const counted = asCount(usage[outputName]);
  // Some compatible servers leave reasoning out of the output, but not out of the total.
  const output = Math.max(counted, asCount(usage.total_tokens) - prompt);
  if (prompt + output === 0) return [];

  const details = asObject(usage[`${inputName}_details`]);
  const cacheRead = Math.min(prompt, asCount(details.cached_tokens) || asCount(usage.prompt_cache_hit_tokens));
  const cacheWrite = Math.min(prompt - cacheRead, asCount(details.cache_write_tokens));
  const reasoning = Math.min(
    output,
    asCount(asObject(usage[`${outputName}_details`]).reasoning_tokens) || output - counted,
  );
  const input = prompt - cacheRead - cacheWrite;
  return [
    {
      type: 'usage',
      final,
      serviceTier: asText(tier) || undefined,
      usage: { input, output, cacheRead, cacheWrite, cacheWrite1h: 0, reasoning },
    },
  ];
}

export const writeUsage = ([inputName, outputName]: UsageNames, usage: Usage) => ({
  [inputName]: promptTokens(usage),
  [outputName]: usage.output,
  total_tokens: promptTokens(usage) + usage.output,
  [`${inputName}_details`]: {
    cached_tokens: usage.cacheRead,
    cache_write_tokens: usage.cacheWrite + usage.cacheWrite1h,
  },
  [`${outputName}_details`]: { reasoning_tokens: usage.reasoning },
});
