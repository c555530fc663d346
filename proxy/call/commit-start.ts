import { GatewayError } from '../errors/gateway-error.ts';
import { eventRecord } from '../telemetry/audit-log.ts';
import type { Call, Terms } from './call.ts';
import type { Gateway } from './gateway.ts';

/** With a strict audit log, nothing of a call leaves until it is on record. */
export function commitStart({ audit }: Gateway, call: Call, terms: Terms): Promise<void> | undefined {
  if (!audit.strict) return undefined;
  const { tenant, key, alias, feature = null, user = null } = terms;
  const details = {
    request_id: call.id,
    tenant: tenant.name,
    caller: key.name,
    feature,
    user,
    alias: alias.name,
    endpoint: call.endpoint.path,
    revision: call.policy.snapshot.revision,
  };
  return audit.commit(eventRecord('call_start', details)).catch(() => {
    throw new GatewayError('STORE_UNAVAILABLE', 'The call cannot be put on record, and the audit log is strict.', {
      retryAfterMs: 1000,
    });
  });
}
