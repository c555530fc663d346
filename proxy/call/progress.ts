import { estimateTokens, NO_USAGE, promptTokens, type Usage } from '../../policy/usage.ts';
import type { AnswerEvent } from '../dialects/answer.ts';
import type { Transcript } from '../output/transcript.ts';

const MAX_STATE = 1024;

/** What a model has produced so far. */
export class Progress {
  hasContent = false;
  refused = false;
  /** Whether there is any sign that the provider did billable work. */
  started = false;
  /** Set for a stream that stopped with output still waiting to be read. There is no telling how much. */
  fellBehind = false;
  /** The part of a split batch that the provider took on. */
  partDone = 1;
  readonly state: string[] = [];
  serviceTier: string | undefined;
  /** Set by whoever needs the content itself. */
  transcript: Transcript | undefined;
  #outputBytes = 0;
  #reported: Usage | undefined;
  #reportIsFinal = false;

  observe(events: readonly AnswerEvent[]): void {
    for (const event of events) {
      this.started = true;
      if (event.type === 'usage') {
        this.#reported = event.usage;
        this.#reportIsFinal = event.final;
        this.serviceTier = event.serviceTier ?? this.serviceTier;
      } else if (event.type === 'state') {
        if (this.state.length < MAX_STATE) this.state.push(event.id);
      } else if (event.type !== 'seal') {
        this.hasContent = true;
        this.refused ||= event.type === 'refusal';
        this.transcript?.add(event);
        if ('text' in event) this.#outputBytes += Buffer.byteLength(event.text);
        if (event.type === 'toolCall') this.#outputBytes += event.name.length;
      }
    }
  }

  get estimated(): boolean {
    return !this.#reportIsFinal;
  }

  /** The provider's count, with estimates for whatever it did not get to report. */
  usage(estimatedInput: number): Usage {
    return this.#completed(estimatedInput, estimateTokens(this.#outputBytes));
  }

  /** Likewise, with the most that the input and the output seen can have been, and room for output that was not. */
  upperBound(inputBound: number, unseenTokens: number): Usage {
    return this.#completed(inputBound, this.#outputBytes + unseenTokens);
  }

  #completed(input: number, output: number): Usage {
    const reported = this.#reported ?? NO_USAGE;
    if (this.#reportIsFinal) return reported;
    return {
      ...reported,
      input: promptTokens(reported) > 0 ? reported.input : Math.ceil(input * this.partDone),
      output: Math.max(reported.output, output),
    };
  }
}
