import type { Logger } from 'pino';
import type { ProviderClient } from '../providers/client.ts';
import type { CredentialPool } from '../providers/credential-pool.ts';
import type { PinStore } from '../state/pins.ts';
import type { AuditLog } from '../telemetry/audit-log.ts';
import type { Metrics } from '../telemetry/metrics.ts';

/** The long-lived parts that calls share. */
export interface Gateway {
  readonly client: ProviderClient;
  readonly credentials: CredentialPool;
  readonly pins: PinStore;
  readonly audit: AuditLog;
  readonly metrics: Metrics;
  readonly log: Logger;
}
