import { estimateTokens, NO_USAGE, promptTokens, type Usage } from '../../policy/usage.ts';
import type { AnswerEvent } from '../dialects/answer.ts';

/** What a model has produced so far, without the content itself. */
export class Progress {
  hasContent = false;
  refused = false;
  #outputBytes = 0;
  #reported: Usage | undefined;
  #reportIsFinal = false;

  observe(events: readonly AnswerEvent[]): void {
    for (const event of events) {
      if (event.type === 'usage') {
        this.#reported = event.usage;
        this.#reportIsFinal = event.final;
        continue;
      }
      this.hasContent = true;
      if (event.type === 'refusal') this.refused = true;
      if ('text' in event) this.#outputBytes += Buffer.byteLength(event.text);
      if (event.type === 'toolCall') this.#outputBytes += event.name.length;
    }
  }

  /** Whether there is any sign that the provider did billable work. */
  get started(): boolean {
    return this.hasContent || this.#reported !== undefined;
  }

  get estimated(): boolean {
    return !this.#reportIsFinal;
  }

  /** The provider's count, with estimates for whatever it did not get to report. */
  usage(estimatedInput: number): Usage {
    const reported = this.#reported ?? NO_USAGE;
    if (this.#reportIsFinal) return reported;
    return {
      ...reported,
      input: promptTokens(reported) > 0 ? reported.input : estimatedInput,
      output: Math.max(reported.output, estimateTokens(this.#outputBytes)),
    };
  }
}
