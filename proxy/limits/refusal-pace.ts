const FREE_A_SECOND = 50;
const DELAY_MS = 250;
const MAX_DELAYED = 256;

/** Slows the refusals of a tenant that ignores them, so that its flood costs the others little. */
export class RefusalPace {
  /** Refusals in the present second, by tenant. */
  readonly #counts = new Map<string, number>();
  #second = 0;
  #delayed = 0;

  async hold(tenant: string, now: number, pause: (delayMs: number) => Promise<void>): Promise<void> {
    const second = Math.floor(now / 1000);
    if (second !== this.#second) this.#counts.clear();
    this.#second = second;
    const count = (this.#counts.get(tenant) ?? 0) + 1;
    this.#counts.set(tenant, count);
    if (count <= FREE_A_SECOND || this.#delayed >= MAX_DELAYED) return;
    this.#delayed++;
    await pause(DELAY_MS);
    this.#delayed--;
  }
}
