import type { Logger } from 'pino';
import type { AnswerCache } from '../cache/answer-cache.ts';
import type { Feed } from '../console/feed.ts';
import type { Threads } from '../conversations/threads.ts';
import type { Breakers } from '../health/breakers.ts';
import type { HealthBoard } from '../health/health-board.ts';
import type { RetryEarnings } from '../health/retry-budget.ts';
import type { TokenVerifier } from '../identity/tokens.ts';
import type { BudgetWatch } from '../limits/budget-watch.ts';
import type { RefusalPace } from '../limits/refusal-pace.ts';
import type { SharedState } from '../limits/shared-state.ts';
import type { ProviderClient } from '../providers/client.ts';
import type { CredentialPool } from '../providers/credential-pool.ts';
import type { AuditLog } from '../telemetry/audit-log.ts';
import type { Metrics } from '../telemetry/metrics.ts';
import type { Traces } from '../telemetry/traces.ts';
import type { ExampleVectors } from '../tiering/similarity.ts';
import type { CallsInFlight } from './calls-in-flight.ts';

/** The long-lived parts that calls share. */
export interface Gateway {
  readonly client: ProviderClient;
  readonly credentials: CredentialPool;
  readonly tokens: TokenVerifier;
  readonly state: SharedState;
  readonly budgets: BudgetWatch;
  readonly refusals: RefusalPace;
  readonly health: HealthBoard;
  readonly breakers: Breakers;
  readonly retries: RetryEarnings;
  readonly cache: AnswerCache;
  readonly threads: Threads;
  readonly examples: ExampleVectors;
  readonly calls: CallsInFlight;
  readonly audit: AuditLog;
  readonly metrics: Metrics;
  readonly traces: Traces | undefined;
  readonly feed: Feed;
  readonly log: Logger;
}
