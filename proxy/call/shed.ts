import type { Workload } from '../../crds/schema/limits.ts';
import type { Caller } from '../../policy/access.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import { workloadOf } from './apply-policy.ts';
import type { Call } from './call.ts';
import type { Gateway } from './gateway.ts';

/** How full a replica may be for each class to be taken. */
const SHARES: Record<Workload, number> = { background: 0.5, batch: 0.75, interactive: 1 };

export const isShed = ({ calls }: Gateway, workload: Workload): boolean =>
  calls.size > Math.ceil(calls.capacity * SHARES[workload]);

/** Turns a call away before its body is read, when this replica is too full for its class. */
export function shedLoad(gateway: Gateway, call: Call, { key }: Caller): void {
  const workload = workloadOf(key, call.options.workload);
  if (!isShed(gateway, workload)) return;
  gateway.metrics.shed({ workload });
  throw new GatewayError('OVERLOADED', `The gateway has too many calls under way to take ${workload} work.`, {
    retryAfterMs: 1000,
  });
}
