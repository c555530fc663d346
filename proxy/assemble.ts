import { type Documents, memoryDocuments } from '../store/documents.ts';
import { AnswerCache } from './cache/answer-cache.ts';
import { CallsInFlight } from './call/calls-in-flight.ts';
import type { Gateway } from './call/gateway.ts';
import { Feed } from './console/feed.ts';
import { Threads } from './conversations/threads.ts';
import { Breakers } from './health/breakers.ts';
import { HealthBoard } from './health/health-board.ts';
import { RetryEarnings } from './health/retry-budget.ts';
import { TokenVerifier } from './identity/tokens.ts';
import { BudgetWatch } from './limits/budget-watch.ts';
import type { Total } from './limits/journal.ts';
import { openState } from './limits/open-state.ts';
import { RefusalPace } from './limits/refusal-pace.ts';
import type { SharedState } from './limits/shared-state.ts';
import type { ProxyOptions } from './options.ts';
import { ProviderClient } from './providers/client.ts';
import { CredentialPool } from './providers/credential-pool.ts';
import { openAuditFile } from './telemetry/audit-file.ts';
import { AuditLog } from './telemetry/audit-log.ts';
import { auditKeyIn } from './telemetry/chain.ts';
import { createMetrics, type Metrics } from './telemetry/metrics.ts';
import { ExampleVectors } from './tiering/similarity.ts';

/** Opens the parts that calls share. Each library that only some installs need is loaded only for them. */
export async function assembleGateway(options: ProxyOptions): Promise<{ gateway: Gateway; close(): Promise<void> }> {
  const { source, log, redis, postgres, environment, otlpEndpoint, storePatienceMs: patienceMs } = options;
  const snapshot = () => source.current?.snapshot;
  const calls = new CallsInFlight(options.maxCallsInFlight);
  const health = new HealthBoard();
  const client = new ProviderClient(environment);
  const metrics: Metrics = createMetrics({
    revision: () => snapshot()?.revision,
    callsInFlight: () => calls.size,
    storeIsUp: () => !state.link.outage,
    ledger: () => ledger?.sink,
    models: () => health.all().filter(({ provider }) => snapshot()?.providers.has(provider)),
  });
  const file = openAuditFile(options.auditLog, log, metrics.auditDropped);
  const traces = otlpEndpoint ? (await import('./telemetry/traces.ts')).openTraces(otlpEndpoint) : undefined;
  const changedTotals = (): Total[] => state.link.journal.takeChanged();
  const ledger =
    postgres &&
    (await (
      await import('./ledger/open.ts')
    ).openLedger(postgres, redis, { log, changedTotals, onDrop: metrics.ledgerDropped }));

  const [state, cache, documents]: [SharedState, AnswerCache, Documents] = await Promise.all([
    openState(redis, log, { patienceMs, restore: ledger?.budgets.restore }),
    AnswerCache.open({ redis: options.cacheRedis ?? redis, maxBytes: options.cacheMaxBytes, patienceMs }, log),
    redis
      ? import('../store/redis-documents.ts').then(({ redisDocuments }) => redisDocuments(redis, 'threads'))
      : memoryDocuments(),
  ]);
  const audit = new AuditLog({
    sinks: ledger ? [file, ledger.sink] : [file],
    key: auditKeyIn(environment),
    strict: options.auditStrict === true,
    snapshot,
  });
  const budgets = new BudgetWatch({ state, audit, metrics, snapshot });
  await budgets.survey();
  const feed = await Feed.open(redis);

  return {
    gateway: {
      client,
      credentials: new CredentialPool(),
      tokens: new TokenVerifier((url) => client.fetchJson(url), options.cluster, log),
      state,
      budgets,
      refusals: new RefusalPace(),
      health,
      breakers: new Breakers(state, audit, metrics),
      retries: new RetryEarnings(state.link),
      cache,
      threads: new Threads(documents),
      examples: new ExampleVectors(),
      calls,
      audit,
      metrics,
      traces,
      feed,
      log,
    },
    async close() {
      budgets.stop();
      ledger?.budgets.stop();
      await state.link.close();
      await Promise.all([audit.close(), client.close(), traces?.close(), feed.close()]);
      cache.store.close();
      documents.close();
    },
  };
}
