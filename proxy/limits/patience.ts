const TICKS = 5;

/**
 * Gives up on work after about so long. It counts turns of the event loop and not the clock, so a busy process does
 * not mistake its own delay for the store's.
 */
export class Patience {
  readonly #waiting = new Set<{ ticks: number; reject: (cause: Error) => void }>();
  readonly #tickMs: number;
  #timer: NodeJS.Timeout | undefined;

  constructor(limitMs = 100) {
    this.#tickMs = limitMs / TICKS;
  }

  for<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const waiter = { ticks: 0, reject };
      this.#waiting.add(waiter);
      this.#timer ??= setInterval(() => this.#tick(), this.#tickMs);
      work.then(resolve, reject).finally(() => this.#waiting.delete(waiter));
    });
  }

  #tick(): void {
    for (const waiter of this.#waiting) {
      if (++waiter.ticks < TICKS) continue;
      this.#waiting.delete(waiter);
      // After the sockets have been read once more.
      setImmediate(waiter.reject, new Error('it did not answer in time'));
    }
    if (this.#waiting.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
