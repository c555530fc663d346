import { BusyMap } from '../../store/busy-map.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import { Failure } from '../providers/failure.ts';
import type { Call } from './call.ts';

/** The calls under way, so that load can be shed and a shutdown can wait for them. */
export class CallsInFlight {
  readonly #calls = new BusyMap<Call, Promise<void>>();
  readonly capacity: number;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  get size(): number {
    return this.#calls.size;
  }

  async track(call: Call, life: Promise<void>): Promise<void> {
    this.#calls.set(call, life);
    try {
      await life;
    } finally {
      this.#calls.delete(call);
    }
  }

  /** Waits for calls to end, and ends with an error those that outlast the grace. */
  async drain(graceMs: number): Promise<void> {
    const timer = setTimeout(() => {
      const error = new GatewayError('OVERLOADED', 'The gateway is shutting down.');
      for (const [call] of this.#calls.entries())
        call.interrupt({ failure: new Failure('cancelled', 'shutdown'), error });
    }, graceMs);
    while (this.#calls.size > 0) await Promise.allSettled(this.#calls.values());
    clearTimeout(timer);
  }
}
