import type { Logger } from 'pino';
import type { RedisSettings } from '../store/redis-client.ts';
import type { PolicySource } from './config/source.ts';
import type { BodyLimits } from './http/read-body.ts';
import type { ClusterIssuer } from './identity/tokens.ts';
import type { LedgerSettings } from './ledger/open.ts';

export interface ProxyOptions extends BodyLimits {
  readonly source: PolicySource;
  readonly log: Logger;
  /** For SLUICE_ADMIN_TOKEN, SLUICE_AUDIT_KEY, and HTTPS_PROXY and its kin. */
  readonly environment: NodeJS.ProcessEnv;
  readonly host: string;
  readonly port: number;
  readonly adminHost?: string | undefined;
  readonly adminPort: number;
  readonly otlpEndpoint?: string | undefined;
  /** How long a Service takes to stop sending calls, once readiness fails. */
  readonly drainDelayMs?: number;
  readonly maxCallsInFlight: number;
  /** Default: standard output. */
  readonly auditLog?: string | undefined;
  /** Default: state is kept in memory. */
  readonly redis?: RedisSettings | undefined;
  /** Default: the same as `redis`. */
  readonly cacheRedis?: RedisSettings | undefined;
  readonly cacheMaxBytes: number;
  readonly postgres?: LedgerSettings | undefined;
  readonly auditStrict?: boolean | undefined;
  /** Default: true. */
  readonly runsJobs?: boolean;
  readonly cluster?: ClusterIssuer | undefined;
  readonly storePatienceMs?: number;
  readonly heartbeatMs?: number;
  readonly shutdownGraceMs?: number;
}
