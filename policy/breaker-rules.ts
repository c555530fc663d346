import { type BreakerSpec, breaker } from '../crds/schema/breaker.ts';
import { durationMs } from '../crds/schema/duration.ts';

/** When a model's breaker opens and closes. */
export interface BreakerRules {
  readonly consecutiveFailures: number;
  readonly failureRatio: number;
  readonly minimumRequests: number;
  readonly windowMs: number;
  readonly cooldownMs: number;
  readonly maxCooldownMs: number;
  readonly probes: number;
  readonly successesToClose: number;
  readonly probeWith: BreakerSpec['probeWith'];
  readonly slowCall?: { readonly firstTokenMs: number; readonly perTokenMs: number };
}

export const toBreakerRules = ({ window, cooldown, maxCooldown, slowCall, ...rest }: BreakerSpec): BreakerRules => ({
  ...rest,
  windowMs: durationMs(window),
  cooldownMs: durationMs(cooldown),
  maxCooldownMs: Math.max(durationMs(cooldown), durationMs(maxCooldown)),
  slowCall: slowCall && { firstTokenMs: durationMs(slowCall.firstToken), perTokenMs: durationMs(slowCall.perToken) },
});

const DEFAULT_RULES = toBreakerRules(breaker.parse({}));

export const breakerRulesOf = (provider: { readonly breaker?: BreakerRules }): BreakerRules =>
  provider.breaker ?? DEFAULT_RULES;
