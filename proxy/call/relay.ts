import type { Ending, FinishReason } from '../dialects/answer.ts';
import type { StreamCodec } from '../dialects/dialect.ts';
import { type Frame, Outbox } from '../dialects/sse.ts';
import { transportFailure } from '../providers/classify.ts';
import { Failure } from '../providers/failure.ts';
import type { ProviderResponse } from '../providers/response.ts';
import type { Attempt } from './attempt.ts';

export interface RelayParts extends StreamCodec {
  readonly attempt: Attempt;
  readonly response: ProviderResponse;
  /** Ends the attempt with the model's finish, or throws a `Failure` for an answer that will not do. */
  readonly conclude: (finish: FinishReason, write: (ending: Ending) => string) => string;
  readonly idleMs: number;
}

const MAX_OPENING_CHARACTERS = 4 * 1024 * 1024;
const MAX_BUFFERED_CHARACTERS = 64 * 1024 * 1024;
/** How long a provider has, once the model has finished, to report usage and end its body. */
const LINGER_MS = 2000;

/** Carries a provider's stream into the caller's dialect. It reads only when asked, which is the backpressure. */
export class Relay {
  readonly #parts: RelayParts;
  readonly #pending = new Outbox();
  #ended = false;
  #handedOverAt = 0;
  #failure: Failure | undefined;

  constructor(parts: RelayParts) {
    this.#parts = parts;
    const { attempt, response } = parts;
    attempt.onStop(() => {
      attempt.progress.fellBehind = response.isBehind;
    });
  }

  /** Reads up to the first content and commits. Until then nothing has been sent, so a failure can fall back. */
  async open(): Promise<string> {
    await this.#awaitContent();
    return this.#commit();
  }

  /** Reads to the end before it commits, so that any failure can fall back. */
  async readAll(): Promise<string> {
    await this.#awaitContent();
    while (!this.#ended) {
      if (this.#pending.length > MAX_BUFFERED_CHARACTERS) throw new Failure('providerError', 'too_large_to_buffer');
      await this.#readOn();
    }
    if (this.#failure) throw this.#failure;
    return this.#commit();
  }

  /** The next text for the caller, or nothing at the end. All that came before a failure is given out first. */
  async next(): Promise<string | undefined> {
    if (!this.#ended) this.#parts.attempt.heldUpMs += performance.now() - this.#handedOverAt;
    while (!this.#ended && this.#pending.length === 0) await this.#readOn();
    if (this.#pending.length > 0) return this.#handOver();
    if (this.#failure) throw this.#failure;
    return undefined;
  }

  async #awaitContent(): Promise<void> {
    const { attempt } = this.#parts;
    while (!this.#ended && !attempt.progress.hasContent) {
      if (this.#pending.length > MAX_OPENING_CHARACTERS) throw new Failure('providerError', 'no_content');
      await this.#read();
    }
    // Content commits even when a failure came in the same read, so the outcome does not depend on packet sizes.
    if (this.#failure && !attempt.progress.hasContent) throw this.#failure;
    attempt.markContent();
  }

  #commit(): string {
    this.#parts.attempt.commit();
    return this.#handOver();
  }

  #handOver(): string {
    this.#handedOverAt = performance.now();
    return this.#pending.take();
  }

  async #readOn(): Promise<void> {
    const { attempt, reader, idleMs } = this.#parts;
    if (reader.finish === undefined) attempt.limit('idle', idleMs);
    await this.#read();
    attempt.lift('idle');
  }

  async #read(): Promise<void> {
    const { parser, reader, response } = this.#parts;
    const timer = reader.finish && setTimeout(() => response.destroy(), LINGER_MS);
    try {
      const bytes = await response.read();
      this.#translate(bytes ? parser.push(bytes) : parser.end());
      if (!bytes || reader.closed) this.#end(undefined);
    } catch (cause) {
      this.#end(cause instanceof Failure ? cause : transportFailure(cause));
    } finally {
      clearTimeout(timer);
    }
  }

  #translate(frames: Iterable<Frame>): void {
    const { attempt, reader, writer } = this.#parts;
    for (const frame of frames) {
      if (reader.closed) return;
      const events = reader.read(frame);
      attempt.progress.observe(events);
      this.#pending.add(writer.write(events, frame));
    }
  }

  /** Once the model has said why it stopped, the answer is whole whatever happens to the connection, unless the provider says otherwise. */
  #end(breakage: Failure | undefined): void {
    const { attempt, reader, writer, conclude } = this.#parts;
    const { finish } = reader;
    this.#ended = true;
    try {
      if (finish === undefined || breakage?.reported)
        throw breakage ?? new Failure('providerError', 'truncated_stream');
      this.#pending.add(conclude(finish, (ending) => writer.end(ending)));
      void this.#release();
    } catch (cause) {
      if (!(cause instanceof Failure)) throw cause;
      this.#failure = attempt.fail(cause);
    }
  }

  /** Reads to the end of the body, so that its connection can be used again. */
  async #release(): Promise<void> {
    const { response } = this.#parts;
    const timer = setTimeout(() => response.destroy(), LINGER_MS);
    await response.read().catch(() => {});
    clearTimeout(timer);
    response.destroy();
  }
}
