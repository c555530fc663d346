import { durationMs } from '../../crds/schema/duration.ts';
import type { GatewaySettingsSpec } from '../../crds/schema/gateway-settings.ts';
import type { Settings } from '../limits/types.ts';
import { nanoUsd } from '../money.ts';
import type { Tables } from '../snapshot.ts';
import { type Entry, fallBack } from './report.ts';

const toSettings = ({
  workloadClasses = {},
  retryBudget,
  overflow,
  spendBreaker,
  queue,
  conversations,
  issuers = [],
}: GatewaySettingsSpec): Settings => ({
  workloads: Object.fromEntries(
    Object.entries(workloadClasses).map(([name, { deadline, maxAttempts }]) => [
      name,
      { deadlineMs: deadline && durationMs(deadline), maxAttempts },
    ]),
  ),
  retryBudget,
  overflow,
  spendPerHour: spendBreaker && nanoUsd(spendBreaker.usdPerHour),
  queue,
  conversations,
  issuers,
});

/** A broken edit keeps the earlier ceilings, but not the earlier issuers: one may be what it set out to remove. */
export function compileSettings(entries: readonly Entry<GatewaySettingsSpec>[], previous: Tables): Tables['settings'] {
  return new Map(
    entries.flatMap(({ name, spec, report }) => {
      const kept = !spec && fallBack(report, previous.settings.get(name));
      const settings = spec ? toSettings(spec) : kept && { ...kept, issuers: [] };
      return settings ? [[name, settings] as const] : [];
    }),
  );
}
