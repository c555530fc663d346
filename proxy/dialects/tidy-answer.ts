import { Failure } from '../providers/failure.ts';
import type { AnswerEvent, AnswerIdentity, Ending } from './answer.ts';
import { wantsReasoning } from './effort.ts';
import type { Prompt } from './prompt.ts';

/** Makes any provider's answer keep the promises that every caller's dialect makes. */
export function answerTidier({ parallelToolCalls, reasoning }: Prompt, identity: AnswerIdentity) {
  const ids = new Set<string>();

  function tidy(event: AnswerEvent): AnswerEvent | undefined {
    if (event.type === 'opaque') throw new Failure('invalidOutput', 'untranslatable_output');
    // It would put an empty reasoning block before the text of a caller who expects none.
    if (event.type === 'seal' && event.optional && !wantsReasoning(reasoning)) return undefined;
    // Some providers cannot be told to call one tool at a time. The model asks again for any that it still wants.
    if ('index' in event && event.index > 0 && parallelToolCalls === false) return undefined;
    if (event.type !== 'toolCall') return event;
    const id = event.id === '' || ids.has(event.id) ? `call_${identity.id.slice(-24)}_${event.index}` : event.id;
    ids.add(id);
    return { ...event, id };
  }

  return {
    events: (events: readonly AnswerEvent[]) => events.map(tidy).filter((event) => event !== undefined),
    ending: (ending: Ending): Ending =>
      ending.finish === 'stop' && ids.size > 0 ? { ...ending, finish: 'tool_calls' } : ending,
  };
}
