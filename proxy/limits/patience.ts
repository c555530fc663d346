import { BusyMap } from '../../store/busy-map.ts';

const TICKS = 5;

/**
 * Gives up on work after about so long. It counts turns of the event loop and not the clock, so a busy process does
 * not mistake its own delay for the store's.
 */
export class Patience {
  /** How to give up on each piece of work, and the ticks that it has had. */
  readonly #waiting = new BusyMap<(cause: Error) => void, number>();
  readonly #tickMs: number;
  #timer: NodeJS.Timeout | undefined;

  constructor(limitMs = 100) {
    this.#tickMs = limitMs / TICKS;
  }

  for<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.set(reject, 0);
      this.#timer ??= setInterval(() => this.#tick(), this.#tickMs);
      const forget = () => this.#waiting.delete(reject);
      work.then(resolve, reject).then(forget);
    });
  }

  #tick(): void {
    for (const [reject, ticks] of this.#waiting.entries()) {
      this.#waiting.set(reject, ticks + 1);
      if (ticks + 1 < TICKS) continue;
      this.#waiting.delete(reject);
      // After the sockets have been read once more.
      setImmediate(reject, new Error('it did not answer in time'));
    }
    if (this.#waiting.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
