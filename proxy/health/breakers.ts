import { breakerRulesOf } from '../../policy/breaker-rules.ts';
import type { Skip } from '../../policy/plan/types.ts';
import type { Provider } from '../../policy/snapshot.ts';
import { providerScope } from '../../store/backend.ts';
import { type BreakerClaim, type BreakerEvent, type BreakerView, PHASES, type Phase } from '../../store/breaker.ts';
import type { SharedState } from '../limits/shared-state.ts';
import { applyEach, type Ticket } from '../limits/ticket.ts';
import { type AuditLog, eventRecord } from '../telemetry/audit-log.ts';
import type { Metrics } from '../telemetry/metrics.ts';

export interface Deployment {
  readonly provider: Provider;
  readonly model: string;
}

type Purpose = Pick<BreakerClaim, 'hold' | 'probes' | 'lastResort' | 'rested'>;

const IDLE_MS = 86_400_000;
const UNTIL_A_PROBE_ENDS_MS = 1000;

function placeOf({ provider, model }: Deployment) {
  const { maxCooldownMs, windowMs } = breakerRulesOf(provider);
  return { kind: 'breaker', key: `breaker:${model}:state`, ttlMs: IDLE_MS + maxCooldownMs + windowMs } as const;
}

export const breakerTicket = (deployment: Deployment, purpose: Purpose = { hold: '', probes: 0 }): Ticket => ({
  scope: providerScope(deployment.provider.name),
  claim: Object.assign(placeOf(deployment), purpose),
});

export const HELD: Skip = { reason: 'breakerOpen', detail: 'an administrator has opened its breaker' };

/** Why a breaker turned a call away. */
export function breakerSkip({ phase, cooldownLeftMs, restLeftMs }: BreakerView): Skip {
  if (phase === 'held') return HELD;
  if (restLeftMs > 0 && phase === 'closed')
    return { reason: 'resting', detail: 'it is resting until its Retry-After', retryAfterMs: restLeftMs };
  const detail = phase === 'open' ? 'its breaker is open' : 'its breaker is waiting for a probe';
  return { reason: 'breakerOpen', detail, retryAfterMs: Math.max(cooldownLeftMs, restLeftMs) || UNTIL_A_PROBE_ENDS_MS };
}

/** Tells breakers what has happened, and records the transitions that this causes. */
export class Breakers {
  readonly #state: SharedState;
  readonly #audit: AuditLog;
  readonly #metrics: Metrics;

  constructor(state: SharedState, audit: AuditLog, metrics: Metrics) {
    this.#state = state;
    this.#audit = audit;
    this.#metrics = metrics;
  }

  /** Gives the new phase, or nothing when the store is down. `local` is for a call that an outage's stand-in admitted. */
  async tell(deployment: Deployment, event: BreakerEvent, cause: string, local = false): Promise<Phase | undefined> {
    const { provider, model } = deployment;
    const { link } = this.#state;
    const change = Object.assign(placeOf(deployment), event, { rules: breakerRulesOf(provider) });
    const changes = [{ scope: providerScope(provider.name), change }];
    const told = local ? applyEach(link.standIn, changes) : link.run((backend) => applyEach(backend, changes));
    const [shift] = (await told) ?? [];
    const [from, to] = [PHASES[shift?.from ?? -1], PHASES[shift?.to ?? -1]];
    if (to && from !== to) {
      const labels = { provider: provider.name, model, to };
      this.#metrics.breakerTransition(labels);
      this.#audit.write(eventRecord('breaker', { ...labels, from, cause }));
    }
    return to;
  }

  async read(deployments: readonly Deployment[]): Promise<(BreakerView | undefined)[] | undefined> {
    const states = await this.#state.read(
      deployments.map((deployment) => breakerTicket(deployment)),
      'run',
    );
    return states?.map(({ breaker }) => breaker);
  }
}
