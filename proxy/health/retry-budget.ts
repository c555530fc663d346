import { retryBudget } from '../../crds/schema/gateway-settings.ts';
import type { Settings } from '../../policy/limits/types.ts';
import { type Bucket, GLOBAL_SCOPE } from '../../store/backend.ts';
import type { Link } from '../limits/link.ts';
import type { Need } from '../limits/needs.ts';
import { applyEach } from '../limits/ticket.ts';

const DEFAULT_BUDGET = retryBudget.parse({});
/** A healthy spell saves up what this many calls earn, and a second of the minimum, and no more. */
const CALLS_SAVED = 50;
/** A bucket must have some rate. */
const NEXT_TO_NOTHING = 1e-6;

const bucketOf = ({ retryBudget: { ratio, minPerSecond } = DEFAULT_BUDGET }: Settings): Bucket => ({
  key: 'retries',
  capacity: Math.ceil(minPerSecond + ratio * CALLS_SAVED),
  perMinute: minPerSecond * 60 || NEXT_TO_NOTHING,
});

export const retryNeed = (settings: Settings): Need => ({
  scope: GLOBAL_SCOPE,
  source: 'retryBudget',
  owner: 'the retry budget',
  measure: 'rpm',
  claim: { kind: 'bucket', ...bucketOf(settings), cost: 1 },
});

/** Pays what calls earn into the fleet's retry budget, a whole retry at a time. */
export class RetryEarnings {
  readonly #link: Link;
  #unpaid = 0;

  constructor(link: Link) {
    this.#link = link;
  }

  countCall(settings: Settings): void {
    this.#unpaid += (settings.retryBudget ?? DEFAULT_BUDGET).ratio;
    if (this.#unpaid < 1) return;
    const changes = [
      { scope: GLOBAL_SCOPE, change: { kind: 'refill', ...bucketOf(settings), amount: this.#unpaid } } as const,
    ];
    this.#unpaid = 0;
    if (this.#link.outage) void applyEach(this.#link.standIn, changes);
    else this.#link.send(changes);
  }
}
