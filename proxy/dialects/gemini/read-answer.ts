import { NO_USAGE } from '../../../policy/usage.ts';
import { RawJson } from '../../json/raw.ts';
import { asCount, asObject, asObjects, asText, type JsonObject } from '../../json/values.ts';
import { readPayload } from '../../providers/classify.ts';
import { Failure } from '../../providers/failure.ts';
import { type AnswerEvent, billing, type FinishReason, textEvents, type WholeAnswer } from '../answer.ts';
import type { StreamReader } from '../dialect.ts';
import type { Frame } from '../sse.ts';

const FILTERED = /SAFETY|RECITATION|BLOCKLIST|PROHIBITED|SPII|ARMOR|LANGUAGE/;

function readFinish(reason: string, calls: number): FinishReason {
  if (reason === 'STOP') return calls > 0 ? 'tool_calls' : 'stop';
  if (reason === 'MAX_TOKENS') return 'length';
  if (FILTERED.test(reason)) return 'content_filter';
  throw new Failure(
    /MALFORMED|TOOL_CALL/.test(reason) ? 'invalidOutput' : 'providerError',
    /^\w{1,64}$/.test(reason) ? reason : 'unknown_finish',
  );
}

/** Cached tokens are counted inside the prompt, and thoughts beside the output. */
function usageEvents(reported: JsonObject, final: boolean): AnswerEvent[] {
  const prompt = asCount(reported.promptTokenCount) + asCount(reported.toolUsePromptTokenCount);
  const cacheRead = Math.min(prompt, asCount(reported.cachedContentTokenCount));
  const reasoning = asCount(reported.thoughtsTokenCount);
  const usage = {
    ...NO_USAGE,
    input: prompt - cacheRead,
    cacheRead,
    output: asCount(reported.candidatesTokenCount) + reasoning,
    reasoning,
  };
  return prompt > 0 ? [{ type: 'usage', usage, final }] : [];
}

export class GeminiStreamReader implements StreamReader {
  /** The stream has no last frame of its own, and usage may follow the finish. */
  readonly closed = false;
  finish: FinishReason | undefined;
  #calls = 0;

  read({ data }: Frame): AnswerEvent[] {
    const chunk = readPayload(data);
    const { blockReason, blockReasonMessage } = asObject(chunk.promptFeedback);
    if (blockReason)
      throw new Failure('safety', 'prompt_blocked', {
        explanation: asText(blockReasonMessage) || `The prompt was blocked: ${asText(blockReason)}.`,
      });

    const [candidate = {}] = asObjects(chunk.candidates);
    const raw = new RawJson(data).at('candidates', 0, 'content', 'parts');
    const events = asObjects(asObject(candidate.content).parts).flatMap((part, position) =>
      this.#readPart(part, raw.at(position)),
    );
    const reason = asText(candidate.finishReason);
    if (reason !== '' && reason !== 'FINISH_REASON_UNSPECIFIED') {
      this.finish = billing(usageEvents(asObject(chunk.usageMetadata), true), () => readFinish(reason, this.#calls));
    }
    return [...events, ...usageEvents(asObject(chunk.usageMetadata), this.finish !== undefined)];
  }

  #readPart(
    { text, thought, thoughtSignature, functionCall, inlineData, fileData }: JsonObject,
    raw: RawJson,
  ): AnswerEvent[] {
    const data = asText(thoughtSignature);
    if (functionCall) {
      const { id, name, args } = asObject(functionCall);
      const index = this.#calls++;
      return [
        ...(data ? [{ type: 'seal', seal: { issuer: 'gemini', data, id: String(index) } } as const] : []),
        { type: 'toolCall', index, id: asText(id), name: asText(name) },
        { type: 'toolArguments', index, text: args ? raw.at('functionCall', 'args').text : '{}' },
      ];
    }
    if (inlineData || fileData) return [{ type: 'opaque' }];
    const seals: AnswerEvent[] = data ? [{ type: 'seal', seal: { issuer: 'gemini', data }, optional: true }] : [];
    return thought
      ? [...textEvents('reasoning', asText(text)), ...seals]
      : [...seals, ...textEvents('text', asText(text))];
  }
}

/** A whole answer is one chunk. A stream that lost `alt=sse` on the way is an array of them. */
export function readAnswer(text: string): WholeAnswer {
  const reader = new GeminiStreamReader();
  const events = chunksOf(text).flatMap((data) => reader.read({ data }));
  if (!reader.finish) throw new Failure('providerError', 'unreadable_answer');
  return { events, finish: reader.finish };
}

function chunksOf(text: string): string[] {
  if (!/^\s*\[/.test(text)) return [text];
  const raw = new RawJson(text);
  return asObjects(readPayload(`{"chunks":${text}}`).chunks).map((_, index) => raw.at(index).text);
}
