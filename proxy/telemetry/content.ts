import type { Call } from '../call/call.ts';
import { scrub } from '../guardrails/match.ts';

const MAX_CHARACTERS = 65_536;

/** A long text keeps its end, from a word's start, so that no value is cut to a part that scrubbing would miss. */
const fit = (text: string) =>
  scrub(text.length > MAX_CHARACTERS ? `…${text.slice(-MAX_CHARACTERS).replace(/^[\s\S]{0,80}\S*/, '')}` : text);

/** For a tenant that asks: what the model was sent and what it said, without the values that guardrails took out. */
export function contentOf({ terms, body, decisive }: Call) {
  if (!terms?.tenant.logContent || !body) return undefined;
  const transcript = decisive?.progress.transcript;
  return {
    request: fit(body.raw.text),
    answer: transcript ? fit(transcript.text) : null,
    tool_calls: [...(transcript?.toolCalls.values() ?? [])]
      .slice(0, 16)
      .map((call) => ({ name: fit(call.name), arguments: fit(call.arguments) })),
  };
}
