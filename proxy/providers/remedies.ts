import type { Remedy } from './failure.ts';

/** No vendor gives these a code. The first match wins. */
const REMEDY_BY_WORDS: readonly [RegExp, Remedy][] = [
  [
    /invalid.{0,3}signature|thought.signature|encrypted.content|invalid .data. in .redacted_thinking|reasoningContent/i,
    'omitReasoningHistory',
  ],
  [
    /expected .thinking. or .redacted_thinking|blocks in the latest assistant message cannot be modified/i,
    'omitReasoningHistory',
  ],
  [
    /thinking\.type\.\w+\W+is not supported|adaptive thinking is not supported|tag 'adaptive'|not support the effort param/i,
    'otherReasoningStyle',
  ],
  [/did not allow prompt caching|cachePoint/i, 'omitCacheMarkers'],
  [
    /reasoning[_. ]?(effort|summary)|key \[thinking\]|not support thinking|thinking\w* (\w+ )?is not supported|only works in thinking mode/i,
    'omitReasoning',
  ],
];

/** What could be left out of a refused request, or put another way, with nothing that was asked being lost. */
export const remedyFor = (explanation: string): Remedy | undefined =>
  REMEDY_BY_WORDS.find(([words]) => words.test(explanation))?.[1];
