import { formatUsd } from '../../policy/money.ts';
import type { Group } from './usage.ts';

export interface Reconciled {
  readonly model: string;
  readonly invoiced_usd: string;
  readonly recorded_usd: string;
  readonly difference_usd: string;
  /** Of what was recorded. Null when nothing was. */
  readonly difference_percent: number | null;
  readonly unpriced: number;
  readonly flagged: boolean;
}

/** An invoice rounds to the cent. */
const ROUNDING = 5_000_000n;

const folded = (model: string) => model.toLowerCase().replace(/[\s._]+/g, '-');
const undated = (model: string) => folded(model).replace(/[-@](\d{4}-\d\d-\d\d|\d{8}|latest)$/, '');

/** Sets an invoice beside what was recorded by model. A name with no exact match is matched without its date. */
export function reconcile(invoiced: ReadonlyMap<string, bigint>, recorded: readonly Group[]): Reconciled[] {
  const rows = new Map<string, { invoiced: bigint; recorded: bigint; unpriced: number }>();
  for (const {
    labels: [model = ''],
    now,
  } of recorded)
    if (now.cost > 0n || now.unpriced > 0)
      rows.set(model, { invoiced: 0n, recorded: now.cost, unpriced: now.unpriced });
  const known = [...rows.keys()];
  for (const [name, amount] of invoiced) {
    const alike = known.filter((model) => undated(model) === undated(name));
    const model =
      known.find((one) => folded(one) === folded(name)) ?? (alike.length === 1 ? alike[0] : undefined) ?? name;
    const row = rows.get(model) ?? { invoiced: 0n, recorded: 0n, unpriced: 0 };
    rows.set(model, { ...row, invoiced: row.invoiced + amount });
  }
  return [...rows]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([model, { invoiced, recorded, unpriced }]) => {
      const difference = invoiced - recorded;
      const size = difference < 0n ? -difference : difference;
      return {
        model,
        invoiced_usd: formatUsd(invoiced),
        recorded_usd: formatUsd(recorded),
        difference_usd: formatUsd(difference),
        difference_percent: recorded > 0n ? Number((difference * 10_000n) / recorded) / 100 : null,
        unpriced,
        flagged: size * 100n > recorded && size > ROUNDING,
      };
    });
}
