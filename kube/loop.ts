import type { Logger } from 'pino';
import { backoffMs } from './backoff.ts';

/** Runs a level-triggered task: one run at a time, one more after any number of requests, and again after a failure. */
export class Loop {
  readonly #activity: string;
  readonly #log: Logger;
  readonly #task: () => Promise<void>;
  readonly #gatherMs: number;
  #state: 'idle' | 'waiting' | 'retrying' | 'running' | 'stopped' = 'idle';
  #requested = false;
  #failures = 0;
  #timer: NodeJS.Timeout | undefined;

  /** `gatherMs` lets a burst of changes, such as one `kubectl apply`, arrive before a run starts. */
  constructor(activity: string, log: Logger, task: () => Promise<void>, gatherMs = 0) {
    this.#activity = activity;
    this.#log = log;
    this.#task = task;
    this.#gatherMs = gatherMs;
  }

  request(): void {
    this.#requested = true;
    if (this.#state === 'idle' || this.#state === 'retrying') this.#schedule('waiting', this.#gatherMs);
  }

  stop(): void {
    this.#state = 'stopped';
    clearTimeout(this.#timer);
  }

  #schedule(state: 'waiting' | 'retrying', delayMs: number): void {
    this.#state = state;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#run(), delayMs);
  }

  async #run(): Promise<void> {
    this.#state = 'running';
    this.#requested = false;
    const fault = await this.#task().then(
      () => undefined,
      (cause: Error) => cause,
    );
    if (this.#state !== 'running') return;
    this.#state = 'idle';
    this.#failures = fault ? this.#failures + 1 : 0;
    if (fault) this.#log.warn({ cause: fault.message }, `${this.#activity} failed, and will be tried again`);
    if (this.#requested) this.request();
    else if (fault) this.#schedule('retrying', backoffMs(this.#failures));
  }
}
