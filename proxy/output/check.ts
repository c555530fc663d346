import { holds } from '../../policy/expressions.ts';
import type { Attempt } from '../call/attempt.ts';
import type { Call } from '../call/call.ts';
import type { Route } from '../call/route.ts';
import type { FinishReason } from '../dialects/answer.ts';
import { outputSchema } from '../dialects/gist.ts';
import type { JsonObject } from '../json/values.ts';
import { Failure } from '../providers/failure.ts';
import { schemaFault } from './schema.ts';
import { timeBoxed } from './time-box.ts';

/** Decides whether a finished answer will do. */
export interface OutputCheck {
  /** Whether it must see all the content, before the caller sees any. */
  readonly readsContent: boolean;
  /** Throws an `invalidOutput` failure. */
  judge(attempt: Attempt, finish: FinishReason): void;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Gives nothing for a schema that cannot be run. */
function fits(text: string, schema: JsonObject | true): boolean | undefined {
  const value = parse(text);
  if (value === undefined || schema === true) return value !== undefined;
  const fault = schemaFault(value, schema);
  return fault === undefined ? undefined : fault === false;
}

/** `hasFallback` says whether another model would be tried. An empty or cut answer is refused only then. */
export function outputCheck({ body }: Call, { plan, request }: Route, hasFallback: boolean): OutputCheck {
  const checkable = request.choices === 1 && request.inputBound > 0;
  const schema = checkable && plan.validateOutput && body ? outputSchema(body.value) : undefined;
  const condition = checkable ? plan.acceptWhen : undefined;

  function judge(attempt: Attempt, finish: FinishReason): void {
    const { hasContent, refused, transcript } = attempt.progress;
    if (hasFallback && finish === 'stop' && !hasContent) throw new Failure('invalidOutput', 'empty_answer');
    // A refusal is an answer, and is never routed around.
    if (!transcript || refused || finish === 'content_filter' || (finish === 'length' && !hasFallback)) return;

    const require = (passed: boolean | undefined, code: string) => {
      if (passed === false) throw new Failure('invalidOutput', code);
      attempt.unchecked ||= passed === undefined;
    };
    const answer = { text: transcript.text, toolCalls: [...transcript.toolCalls.values()], finishReason: finish };
    if (schema && answer.toolCalls.length === 0) require(fits(answer.text, schema), 'schema_mismatch');
    if (condition) require(timeBoxed(() => holds('answer', condition, { answer })), 'not_accepted');
  }
  return { readsContent: schema !== undefined || condition !== undefined, judge };
}
