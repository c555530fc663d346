import type { AnswerEvent } from '../dialects/answer.ts';

/** An answer's content, kept only while a check needs it. */
export class Transcript {
  text = '';
  readonly toolCalls = new Map<number, { name: string; arguments: string }>();

  add(event: AnswerEvent): void {
    if (event.type === 'text') this.text += event.text;
    else if (event.type === 'toolCall') this.toolCalls.set(event.index, { name: event.name, arguments: '' });
    else if (event.type === 'toolArguments') {
      const call = this.toolCalls.get(event.index);
      if (call) call.arguments += event.text;
    }
  }
}
